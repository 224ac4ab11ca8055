# What `cmake --install` copies. None of it may refer to the checkout.

if(BMLRP_BUNDLE_NS3)
  # In a folder of its own, so that another ns-3 in the same prefix is left alone.
  set(bundle lib/bmlrp/ns3)
  install(DIRECTORY "${NS3_INCLUDE_DIR}/ns3" DESTINATION ${bundle}/include MESSAGE_NEVER)
  file(GLOB libraries "${NS3_LIBRARY_DIR}/*.so*")
  install(PROGRAMS ${libraries} DESTINATION ${bundle}/lib)
  file(GLOB licence "${NS3_PREFIX}/LICENSE")
  install(FILES ${licence} DESTINATION ${bundle})
  set(ns3_include "\${prefix}/${bundle}/include")
  set(ns3_lib "\${prefix}/${bundle}/lib")
  set(ns3_rpath "$ORIGIN/../${bundle}/lib")
  # The wheel's config-store, which LTE needs, calls GTK for its dialogs without linking it.
  set(ns3_link_options -Wl,--allow-shlib-undefined)
else()
  set(ns3_include "${NS3_INCLUDE_DIR}")
  set(ns3_lib "${NS3_LIBRARY_DIR}")
  set(ns3_rpath "${NS3_LIBRARY_DIR}")
endif()

set(programs bmlrp-compare bmlrp-example)
set_target_properties(ns3-bmlrp ${programs} PROPERTIES INSTALL_RPATH "$ORIGIN/../lib;${ns3_rpath}")
install(TARGETS ns3-bmlrp ${programs} LIBRARY DESTINATION lib RUNTIME DESTINATION bin)
install(CODE [[file(CREATE_LINK "$<TARGET_FILE_NAME:ns3-bmlrp>"
                    "$ENV{DESTDIR}${CMAKE_INSTALL_PREFIX}/lib/libns3-bmlrp.so" SYMBOLIC)]]
)
install(FILES ${BMLRP_HEADERS} "${headers_dir}/bmlrp-module.h" DESTINATION include/ns3)
install(FILES "${BMLRP_CARGO_TARGET_DIR}/release/libbmlrp_ffi.a" DESTINATION lib)
# Three quarters of it are debug information and bitcode, which no C linker uses.
install(CODE "execute_process(COMMAND [[${CMAKE_STRIP}]] -S -R .llvmbc -R .llvmcmd
                              \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/lib/libbmlrp_ffi.a\")"
)
install(FILES rust/bmlrp-ffi/include/bmlrp.h DESTINATION include)
install(FILES LICENSE lab/wireshark/bmlrp.lua DESTINATION share/bmlrp)
install(
  DIRECTORY lab/python/ lab/python/bmlrp_campaign/profiles examples/campaigns/
  DESTINATION share/bmlrp/campaigns
  USE_SOURCE_PERMISSIONS
  REGEX "/(__pycache__|\\.snakemake|campaigns/results)$" EXCLUDE
)

include(CMakePackageConfigHelpers)
set(generated "${PROJECT_BINARY_DIR}/package")
configure_file(cmake/bmlrp-config.cmake.in "${generated}/bmlrp-config.cmake" @ONLY)
write_basic_package_version_file(
  "${generated}/bmlrp-config-version.cmake" COMPATIBILITY AnyNewerVersion
)
install(FILES "${generated}/bmlrp-config.cmake" "${generated}/bmlrp-config-version.cmake"
        DESTINATION lib/cmake/bmlrp
)

list(TRANSFORM NS3_DEFINITIONS PREPEND " -D" OUTPUT_VARIABLE pc_definitions)
list(TRANSFORM NS3_LIBRARIES REPLACE "^lib(.*)\\.so$" " -l\\1" OUTPUT_VARIABLE pc_libraries)
string(REPLACE ";" "" pc_definitions "${pc_definitions}")
string(REPLACE ";" "" pc_libraries "${pc_libraries}")
string(REPLACE " " "\\ " pc_ns3_include "${ns3_include}")
string(REPLACE " " "\\ " pc_ns3_lib "${ns3_lib}")
# The prefix is known only at install time, so the .pc files are filled in twice.
set(pc_prefix "@pc_prefix@")
foreach(name ns3-bmlrp bmlrp)
  configure_file(cmake/${name}.pc.in "${generated}/${name}.pc.in" @ONLY)
  install(CODE "
    string(REPLACE [[ ]] [[\\ ]] pc_prefix \"\${CMAKE_INSTALL_PREFIX}\")
    configure_file([[${generated}/${name}.pc.in]] [[${generated}/${name}.pc]] @ONLY)"
  )
  install(FILES "${generated}/${name}.pc" DESTINATION lib/pkgconfig)
endforeach()
