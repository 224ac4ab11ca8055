# Builds the module, its tests and the examples against an installed ns-3. The Makefile drives it.

option(BMLRP_WERROR "Treat warnings, and leaks in the tests, as errors" OFF)
option(BMLRP_BUNDLE_NS3 "Install ns-3's libraries and headers along with the module" OFF)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

if(SKBUILD)
  # pip has put the ns3 wheel into the build's environment.
  find_path(NS3_PREFIX include/ns3/core-module.h PATHS ${CMAKE_PREFIX_PATH} PATH_SUFFIXES ns3
            NO_DEFAULT_PATH REQUIRED
  )
endif()
include("${CMAKE_CURRENT_LIST_DIR}/find-ns3.cmake")

set(CMAKE_CXX_STANDARD ${NS3_CXX_STANDARD})
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")
add_compile_options(-Wall -Wextra $<$<BOOL:${BMLRP_WERROR}>:-Werror>)

# The public headers, laid out as users include them.
set(headers_dir "${PROJECT_BINARY_DIR}/include/ns3")
file(MAKE_DIRECTORY "${headers_dir}")
set(includes "")
foreach(header IN LISTS BMLRP_HEADERS)
  get_filename_component(name "${header}" NAME)
  file(CREATE_LINK "${PROJECT_SOURCE_DIR}/${header}" "${headers_dir}/${name}" SYMBOLIC)
  string(APPEND includes "#include \"${name}\"\n")
endforeach()
file(GENERATE OUTPUT "${headers_dir}/bmlrp-module.h" CONTENT "${includes}")

add_library(ns3-bmlrp SHARED ${BMLRP_SOURCES})
target_include_directories(ns3-bmlrp PUBLIC "${PROJECT_BINARY_DIR}/include")
target_include_directories(ns3-bmlrp SYSTEM PUBLIC "${NS3_INCLUDE_DIR}")
target_compile_definitions(ns3-bmlrp PUBLIC ${NS3_DEFINITIONS})
target_link_libraries(
  ns3-bmlrp PUBLIC ${libcore} ${libenergy} ${libnetwork} ${libinternet} ${libwifi} ${libmobility}
                   ${libpropagation} ${libtraffic-control} PRIVATE bmlrp::ffi
)
target_link_options(ns3-bmlrp PRIVATE LINKER:--gc-sections LINKER:--exclude-libs,ALL)
# Named as ns-3 names its modules, which its Python loader needs.
set_target_properties(ns3-bmlrp PROPERTIES OUTPUT_NAME ns${NS3_VER}-bmlrp)
set(libbmlrp ns3-bmlrp)

add_executable(bmlrp-test EXCLUDE_FROM_ALL ${BMLRP_TEST_SOURCES} ns3-module/test/test-main.cc)
target_link_libraries(
  bmlrp-test PRIVATE ns3-bmlrp ${libspectrum} ${libapplications} ${libcsma} ${libflow-monitor} ${libmobility}
                     ${libpoint-to-point} ${libpropagation} ${libstats}
)
# The tests take longer to optimise than to run.
target_compile_options(bmlrp-test PRIVATE -O0)
if(BMLRP_WERROR)
  target_link_options(bmlrp-test PRIVATE -fsanitize=leak)
endif()

# Stands in for the function of ns-3's build system.
function(build_lib_example)
  cmake_parse_arguments(EXAMPLE "" NAME "SOURCE_FILES;LIBRARIES_TO_LINK" ${ARGN})
  add_executable(${EXAMPLE_NAME} ${EXAMPLE_SOURCE_FILES})
  target_link_libraries(${EXAMPLE_NAME} PRIVATE ${EXAMPLE_LIBRARIES_TO_LINK})
endfunction()
add_subdirectory(examples)

# Most of the time to compile a file goes into ns-3's headers.
set(common <ns3/core-module.h> <ns3/ipv4-l3-protocol.h> <ns3/node-container.h> <ns3/wifi-mac.h>
           <ns3/wifi-net-device.h> <ns3/wifi-phy.h>
)
foreach(target ns3-bmlrp bmlrp-compare bmlrp-test)
  target_precompile_headers(${target} PRIVATE ${common})
endforeach()

include("${CMAKE_CURRENT_LIST_DIR}/install.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/wheel.cmake")
