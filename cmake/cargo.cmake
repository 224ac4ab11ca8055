# Builds the Rust core with cargo, and offers it as the target bmlrp::ffi.

find_program(BMLRP_CARGO cargo PATHS ENV CARGO_HOME ENV HOME PATH_SUFFIXES bin .cargo/bin)
if(NOT BMLRP_CARGO)
  message(FATAL_ERROR "BMLRP is written in Rust, and cargo was not found. Install Rust "
                      "(https://rustup.rs), or name cargo with -DBMLRP_CARGO=PATH."
  )
endif()

get_filename_component(bmlrp_root "${CMAKE_CURRENT_LIST_DIR}/.." ABSOLUTE)
if(DEFINED ENV{CARGO_TARGET_DIR})
  get_filename_component(bmlrp_target "$ENV{CARGO_TARGET_DIR}" ABSOLUTE)
elseif(COMMAND build_lib)
  set(bmlrp_target "${CMAKE_CURRENT_BINARY_DIR}/cargo")
else()
  set(bmlrp_target "${bmlrp_root}/target")
endif()
set(BMLRP_CARGO_TARGET_DIR "${bmlrp_target}" CACHE PATH "Where cargo builds BMLRP")

set(BMLRP_CARGO_ENVIRONMENT "CARGO_TARGET_DIR=${BMLRP_CARGO_TARGET_DIR}")
if(SKBUILD)
  # pip's back end names Python's compilers, for which cargo would build all that `make` built again.
  list(PREPEND BMLRP_CARGO_ENVIRONMENT --unset=CC --unset=CXX)
endif()

# Cargo knows what is stale, so it runs on every build. Its products are copied only when they
# differ, so that nothing is compiled or linked again without need.
set(bmlrp_out "${CMAKE_CURRENT_BINARY_DIR}/ffi")
set(BMLRP_FFI_LIBRARY "${bmlrp_out}/libbmlrp_lab.a")
set(bmlrp_copies)
set(bmlrp_products)
foreach(product release/libbmlrp_lab.a cxxbridge/bmlrp-ffi/src/bridge.rs.h
                cxxbridge/bmlrp-lab/src/lib.rs.h cxxbridge/rust/cxx.h
)
  get_filename_component(folder "${bmlrp_out}/${product}" DIRECTORY)
  file(MAKE_DIRECTORY "${folder}")
  list(APPEND bmlrp_products "${bmlrp_out}/${product}")
  list(APPEND bmlrp_copies COMMAND "${CMAKE_COMMAND}" -E copy_if_different
       "${BMLRP_CARGO_TARGET_DIR}/${product}" "${bmlrp_out}/${product}"
  )
endforeach()

# A static build of ns-3 looks for the library while it configures, if its path has "so" in it.
if(NOT EXISTS "${BMLRP_FFI_LIBRARY}")
  file(TOUCH "${BMLRP_FFI_LIBRARY}")
  file(REMOVE "${bmlrp_out}/release/libbmlrp_lab.a")
endif()

add_custom_target(
  bmlrp-cargo
  COMMAND "${CMAKE_COMMAND}" -E env ${BMLRP_CARGO_ENVIRONMENT}
          "${BMLRP_CARGO}" build --quiet --release --locked --package bmlrp-lab --package bmlrp-ffi
  ${bmlrp_copies}
  COMMAND "${CMAKE_COMMAND}" "-DSTRIP=${CMAKE_STRIP}" "-DFROM=${bmlrp_out}/release/libbmlrp_lab.a"
          "-DTO=${BMLRP_FFI_LIBRARY}" -P "${CMAKE_CURRENT_LIST_DIR}/strip.cmake"
  BYPRODUCTS ${bmlrp_products} "${BMLRP_FFI_LIBRARY}"
  WORKING_DIRECTORY "${bmlrp_root}"
  COMMENT "Building BMLRP's Rust core"
  VERBATIM
)

set(BMLRP_FFI_SYSTEM_LIBRARIES pthread ${CMAKE_DL_LIBS} m)
add_library(bmlrp::ffi STATIC IMPORTED GLOBAL)
add_dependencies(bmlrp::ffi bmlrp-cargo)
set_target_properties(
  bmlrp::ffi
  PROPERTIES IMPORTED_LOCATION "${BMLRP_FFI_LIBRARY}"
             INTERFACE_INCLUDE_DIRECTORIES "${bmlrp_out}/cxxbridge"
             INTERFACE_LINK_LIBRARIES "${BMLRP_FFI_SYSTEM_LIBRARIES}"
)
