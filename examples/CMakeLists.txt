# Read both in an ns-3 tree and by cmake/standalone.cmake, which defines the same names.

build_lib_example(
  NAME bmlrp-example
  SOURCE_FILES bmlrp-example.cc
  LIBRARIES_TO_LINK ${libbmlrp} ${libapplications} ${libinternet} ${libmobility} ${libwifi}
)

file(GLOB parts CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" compare/*.cc)
build_lib_example(
  NAME bmlrp-compare
  SOURCE_FILES bmlrp-compare.cc ${parts}
  LIBRARIES_TO_LINK ${libbmlrp} ${libaodv} ${libdsdv} ${libdsr} ${libolsr} ${libinternet}
                    ${libmobility} ${libpropagation} ${libwifi}
)

file(STRINGS ../Cargo.toml version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "\".*\"" version "${version}")
set_property(
  SOURCE compare/report.cc
  PROPERTY COMPILE_DEFINITIONS COMPARE_NS3_VERSION="${NS3_VER}" COMPARE_BMLRP_VERSION=${version}
)
