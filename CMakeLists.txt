# Builds BMLRP as contrib/bmlrp of an ns-3 tree (3.36 and later), or alone against an installed ns-3.

if(NOT COMMAND build_lib)
  cmake_minimum_required(VERSION 3.16)
  file(STRINGS Cargo.toml version REGEX "^version = ")
  string(REGEX MATCH "[0-9.]+" version "${version}")
  project(bmlrp VERSION ${version} LANGUAGES CXX)
endif()

# Sets a variable to the files of one kind in the source lists.
function(bmlrp_files kind variable)
  set(all "")
  foreach(part ns3-module lab)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${part}/sources.txt)
    file(STRINGS ${part}/sources.txt files REGEX "^${kind} ")
    list(TRANSFORM files REPLACE "^${kind} " "${part}/")
    list(APPEND all ${files})
  endforeach()
  set(${variable} ${all} PARENT_SCOPE)
endfunction()

bmlrp_files(source BMLRP_SOURCES)
bmlrp_files(header BMLRP_HEADERS)
bmlrp_files(test BMLRP_TEST_SOURCES)

include(cmake/cargo.cmake)

if(NOT COMMAND build_lib)
  include(cmake/standalone.cmake)
  return()
endif()

# ns-3 finds a module's dependencies by searching this file's text for library variables.
build_lib(
  LIBNAME bmlrp
  SOURCE_FILES ${BMLRP_SOURCES}
  HEADER_FILES ${BMLRP_HEADERS}
  LIBRARIES_TO_LINK ${libenergy} ${libinternet} ${libtraffic-control} ${libwifi}
  TEST_SOURCES ${BMLRP_TEST_SOURCES}
)

# Before 3.43 the target has a prefix, and the sources belong to a second target.
foreach(target bmlrp libbmlrp libbmlrp-obj)
  if(TARGET ${target})
    target_link_libraries(${target} PRIVATE bmlrp::ffi)
  endif()
endforeach()

# From 3.43, static and single-library builds compile the sources again in a target that is made
# after this file was read. It is given the module's include folders, but not its dependencies.
if(TARGET bmlrp AND (NS3_STATIC OR NS3_MONOLIB))
  target_include_directories(
    bmlrp PRIVATE "$<TARGET_PROPERTY:bmlrp::ffi,INTERFACE_INCLUDE_DIRECTORIES>"
  )
  function(bmlrp_wait_for_cargo)
    if(TARGET bmlrp-obj)
      add_dependencies(bmlrp-obj bmlrp-cargo)
    endif()
  endfunction()
  cmake_language(DEFER DIRECTORY "${PROJECT_SOURCE_DIR}" CALL bmlrp_wait_for_cargo)
endif()

# Those builds link from this list.
set(ns3-external-libs "${BMLRP_FFI_LIBRARY};${BMLRP_FFI_SYSTEM_LIBRARIES};${ns3-external-libs}"
    CACHE INTERNAL "list of non-ns libraries to link to NS3_STATIC and NS3_MONOLIB"
)

if(TARGET "${testbmlrp}")
  target_link_libraries(
    ${testbmlrp} ${libcsma} ${libflow-monitor} ${libmobility} ${libpoint-to-point}
  )
endif()
