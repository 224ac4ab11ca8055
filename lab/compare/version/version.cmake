# Writes version.cc if its text would change: cmake -DNS3_VER=3.44 -DOUTPUT=FILE -P version.cmake

cmake_minimum_required(VERSION 3.10)
get_filename_component(root "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)

set(names "")
file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/digested.txt" entries REGEX "^[^#]")
foreach(entry IN LISTS entries)
  if(IS_DIRECTORY "${root}/${entry}")
    file(GLOB_RECURSE found RELATIVE "${root}" "${root}/${entry}/*")
    list(FILTER found INCLUDE REGEX "/[^./][^/]*\\.(rs|cc|h)$")
    list(APPEND names ${found})
  else()
    list(APPEND names "${entry}")
  endif()
endforeach()
list(SORT names)

set(listing "")
foreach(name IN LISTS names)
  file(SHA256 "${root}/${name}" hash)
  string(APPEND listing "${hash} ${name}\n")
endforeach()
string(SHA256 digest "${listing}")
string(SUBSTRING "${digest}" 0 12 digest)

file(STRINGS "${root}/Cargo.toml" version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX REPLACE ".*\"(.*)\".*" "\\1" version "${version}")
configure_file("${CMAKE_CURRENT_LIST_DIR}/version.cc.in" "${OUTPUT}" @ONLY)
