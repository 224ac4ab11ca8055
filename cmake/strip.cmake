# Copies the library FROM to TO without debug information, using the program STRIP, if TO is stale.
#
# ns-3's Python loader takes any string in a module that begins with "lib" for a library to load, and
# the debug information of Rust's standard library has many.

if("${FROM}" IS_NEWER_THAN "${TO}")
  execute_process(COMMAND "${STRIP}" -S -o "${TO}.new" "${FROM}" RESULT_VARIABLE failed
                  ERROR_VARIABLE why
  )
  if(failed)
    message(WARNING "Could not strip ${FROM}, so ns-3's Python bindings may not load: ${why}")
    configure_file("${FROM}" "${TO}.new" COPYONLY)
  endif()
  file(RENAME "${TO}.new" "${TO}")
endif()
