# Finds the ns-3 that is installed under NS3_PREFIX.
#
# ns-3's own CMake package and .pc files name paths of the machine that built it, so this looks at
# the files themselves. It sets NS3_VER, NS3_INCLUDE_DIR, NS3_LIBRARY_DIR, NS3_CXX_STANDARD,
# NS3_DEFINITIONS, NS3_LIBRARIES, and lib<module> for each module, as an ns-3 tree does.

set(NS3_PREFIX "/usr" CACHE PATH "Where ns-3 is installed")

set(core "")
foreach(folder lib64 lib "lib/${CMAKE_LIBRARY_ARCHITECTURE}")
  if(NOT core)
    file(GLOB core "${NS3_PREFIX}/${folder}/libns3*-core*.so")
  endif()
endforeach()
set(NS3_INCLUDE_DIR "${NS3_PREFIX}/include")
if(NOT core OR NOT EXISTS "${NS3_INCLUDE_DIR}/ns3/core-module.h")
  message(FATAL_ERROR "No ns-3 is installed under NS3_PREFIX=${NS3_PREFIX}: it needs "
                      "include/ns3/core-module.h and lib/libns3*-core*.so. On Debian, install "
                      "libns3-dev. For a source tree, see docs/using/install.md."
  )
endif()
list(LENGTH core count)
if(count GREATER 1)
  message(FATAL_ERROR "NS3_PREFIX=${NS3_PREFIX} holds several builds of ns-3: ${core}")
endif()

get_filename_component(NS3_LIBRARY_DIR "${core}" DIRECTORY)
string(REGEX MATCH "(libns3[^/]*-)core([^/]*)$" matched "${core}")
set(stem "${CMAKE_MATCH_1}")
set(ending "${CMAKE_MATCH_2}")

set(package "${NS3_LIBRARY_DIR}/cmake/ns3")
set(version_text "${stem}")
if(EXISTS "${package}/ns3ConfigVersion.cmake")
  file(STRINGS "${package}/ns3ConfigVersion.cmake" version_text REGEX "^set.PACKAGE_VERSION ")
endif()
if(NOT version_text MATCHES "3(\\.[0-9]+)+|3-dev")
  message(FATAL_ERROR "Cannot tell which version of ns-3 ${core} is")
endif()
set(NS3_VER "${CMAKE_MATCH_0}")

if(NS3_VER STREQUAL "3-dev" OR NS3_VER VERSION_GREATER_EQUAL 3.46)
  set(NS3_CXX_STANDARD 23)
elseif(NS3_VER VERSION_GREATER_EQUAL 3.41)
  set(NS3_CXX_STANDARD 20)
else()
  set(NS3_CXX_STANDARD 17)
endif()

# Code in ns-3's headers must be compiled with the asserts and logging that its libraries have.
set(NS3_DEFINITIONS "")
set(targets "")
if(EXISTS "${package}/ns3Targets.cmake")
  file(READ "${package}/ns3Targets.cmake" targets)
endif()
foreach(definition NS3_ASSERT_ENABLE NS3_LOG_ENABLE)
  if(targets MATCHES "${definition}" OR ending MATCHES "debug|default")
    list(APPEND NS3_DEFINITIONS ${definition})
  endif()
endforeach()

set(NS3_LIBRARIES "")
file(GLOB names RELATIVE "${NS3_LIBRARY_DIR}" "${NS3_LIBRARY_DIR}/${stem}*${ending}")
foreach(name IN LISTS names)
  string(REGEX REPLACE "^${stem}(.*)${ending}$" "\\1" module "${name}")
  # Left out: an earlier install of this module, tests, and modules that need other software.
  if(NOT module MATCHES "^(bmlrp|brite|click|mpi|openflow|visualizer)$|test$")
    set(lib${module} "${NS3_LIBRARY_DIR}/${name}")
    list(APPEND NS3_LIBRARIES "${name}")
  endif()
endforeach()
foreach(module aodv applications csma dsdv dsr flow-monitor internet olsr point-to-point wifi)
  if(NOT lib${module})
    message(FATAL_ERROR "The ns-3 under ${NS3_PREFIX} was built without its ${module} module")
  endif()
endforeach()
message(STATUS "Using ns-${NS3_VER} from ${NS3_PREFIX}")
