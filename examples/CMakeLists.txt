# Read both in an ns-3 tree and by cmake/standalone.cmake, which defines the same names.

build_lib_example(
  NAME bmlrp-example
  SOURCE_FILES bmlrp-example.cc
  LIBRARIES_TO_LINK ${libbmlrp} ${libapplications} ${libinternet} ${libmobility} ${libwifi}
)

build_lib_example(
  NAME bmlrp-gateway
  SOURCE_FILES bmlrp-gateway.cc
  LIBRARIES_TO_LINK ${libbmlrp} ${libapplications} ${libinternet} ${libmobility}
                    ${libpoint-to-point} ${libwifi}
)

build_lib_example(
  NAME bmlrp-overhead
  SOURCE_FILES bmlrp-overhead.cc
  LIBRARIES_TO_LINK ${libbmlrp} ${libaodv} ${libapplications} ${libinternet} ${libmobility}
                    ${libolsr} ${libwifi}
)

build_lib_example(
  NAME bmlrp-wifi-faults
  SOURCE_FILES bmlrp-wifi-faults.cc
  LIBRARIES_TO_LINK ${libbmlrp} ${libmobility} ${libwifi}
)

# An ns-3 tree looks for a module's programs in this folder only.
include(../lab/compare/program.cmake)
