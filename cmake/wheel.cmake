# The install component "wheel", as it lies in site-packages. pyproject.toml adds the Python files.

add_custom_target(
  bmlrp-command
  COMMAND "${CMAKE_COMMAND}" -E env ${BMLRP_CARGO_ENVIRONMENT}
          "${BMLRP_CARGO}" build --quiet --release --locked --package bmlrp-sim
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Building the bmlrp command"
  VERBATIM
)

set(only_in_wheel COMPONENT wheel EXCLUDE_FROM_ALL)
# ns-3's Python loader takes up every module that lies among its own.
install(TARGETS ns3-bmlrp LIBRARY DESTINATION ns3/lib64 ${only_in_wheel})
install(FILES ${BMLRP_HEADERS} "${headers_dir}/bmlrp-module.h" DESTINATION ns3/include/ns3
        ${only_in_wheel}
)
install(TARGETS bmlrp-compare RUNTIME DESTINATION ns3_bmlrp/bin ${only_in_wheel})
install(PROGRAMS "${BMLRP_CARGO_TARGET_DIR}/release/bmlrp" DESTINATION ns3_bmlrp/bin ${only_in_wheel})
install(FILES lab/wireshark/bmlrp.lua DESTINATION ns3_bmlrp ${only_in_wheel})
if(SKBUILD)
  install(DIRECTORY examples/campaigns/ DESTINATION "${SKBUILD_DATA_DIR}/share/bmlrp/campaigns"
          ${only_in_wheel} REGEX "/campaigns/results$" EXCLUDE
  )
endif()
foreach(file "ns3/lib64/$<TARGET_FILE_NAME:ns3-bmlrp>" ns3_bmlrp/bin/bmlrp-compare)
  install(CODE "file(RPATH_SET FILE \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/${file}\"
                     NEW_RPATH [[$ORIGIN/../../ns3/lib64]])" ${only_in_wheel}
  )
endforeach()
