# Declares bmlrp-compare, both in an ns-3 tree and for cmake/standalone.cmake.

# Without ns-3's mesh module, only --protocol=hwmp is missing.
set(mesh "")
if(TARGET "${libmesh}" OR IS_ABSOLUTE "${libmesh}")
  set(mesh ${libmesh})
endif()

set(version_source "${CMAKE_CURRENT_BINARY_DIR}/version.cc")
file(GLOB_RECURSE parts CONFIGURE_DEPENDS "${CMAKE_CURRENT_LIST_DIR}/*.cc")
build_lib_example(
  NAME bmlrp-compare
  SOURCE_FILES ${parts} "${version_source}"
  LIBRARIES_TO_LINK ${libbmlrp} ${libaodv} ${libdsdv} ${libdsr} ${libenergy} ${libinternet}
                    ${libmobility} ${libolsr} ${libpropagation} ${libtraffic-control} ${libwifi} ${mesh}
)

# A tree leaves the program out if a module that it needs is not enabled.
if(TARGET bmlrp-compare)
  add_custom_target(
    bmlrp-digest
    COMMAND "${CMAKE_COMMAND}" "-DNS3_VER=${NS3_VER}" "-DOUTPUT=${version_source}" -P
            "${CMAKE_CURRENT_LIST_DIR}/version/version.cmake"
    BYPRODUCTS "${version_source}"
    VERBATIM
  )
  add_dependencies(bmlrp-compare bmlrp-digest)
  # Not through target_link_libraries, of which trees and this project use different forms.
  set_property(TARGET bmlrp-compare APPEND PROPERTY LINK_LIBRARIES ${CMAKE_DL_LIBS})
  if(mesh)
    target_compile_definitions(bmlrp-compare PRIVATE COMPARE_HAS_MESH)
  endif()
endif()
