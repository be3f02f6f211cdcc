# Builds the libraries with cargo, and installs or packs them. docs/c.md shows how.
cmake_minimum_required(VERSION 3.20)
file(STRINGS Cargo.toml version REGEX "^version = ")
string(REGEX MATCH "[0-9.]+" version "${version}")
project(mbus VERSION ${version} LANGUAGES C)
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(MBUS_RUST_TARGET "" CACHE STRING "The Rust target, such as thumbv7em-none-eabi; empty for this machine")
set(MBUS_PROFILE release CACHE STRING "The cargo profile: release for speed, or small")
set(MBUS_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")
find_program(MBUS_CARGO cargo REQUIRED)

# The library and the programs that use it must agree on the capacities of the stores.
set(MBUS_CAPACITIES "")
set(MBUS_CFLAGS "")
foreach(name MBUS_FRAGMENT_SENDERS MBUS_FRAGMENT_LEN MBUS_LAYOUT_COUNT MBUS_COUNTER_COUNT)
    set(${name} "" CACHE STRING "A capacity; empty for the default in mbus.h")
    if(NOT ${name} STREQUAL "")
        list(APPEND MBUS_CAPACITIES "${name}=${${name}}")
        string(APPEND MBUS_CFLAGS " -D${name}=${${name}}")
    endif()
endforeach()

set(built "${MBUS_TARGET_DIR}/${MBUS_RUST_TARGET}/${MBUS_PROFILE}")
cmake_path(NORMAL_PATH built)
set(libraries "${built}/libmbus_c.a")
if(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND NOT MBUS_RUST_TARGET MATCHES "-none|-musl")
    set(has_shared TRUE)
    list(APPEND libraries "${built}/libmbus_c.so")
endif()
if(MBUS_RUST_TARGET)
    set(target_flag --target ${MBUS_RUST_TARGET})
endif()

# Cargo knows best what is out of date, so it always runs.
add_custom_target(mbus_cargo ALL
    COMMAND ${CMAKE_COMMAND} -E env ${MBUS_CAPACITIES}
        ${MBUS_CARGO} build --quiet --locked --profile ${MBUS_PROFILE} --target-dir ${MBUS_TARGET_DIR} ${target_flag}
    BYPRODUCTS ${libraries}
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
    VERBATIM)

# For a project that takes this folder with add_subdirectory.
add_library(mbus::static STATIC IMPORTED GLOBAL)
set_target_properties(mbus::static PROPERTIES
    IMPORTED_LOCATION "${built}/libmbus_c.a"
    INTERFACE_INCLUDE_DIRECTORIES "${PROJECT_SOURCE_DIR}/include"
    INTERFACE_COMPILE_DEFINITIONS "${MBUS_CAPACITIES}")
add_dependencies(mbus::static mbus_cargo)

install(FILES include/mbus.h TYPE INCLUDE)
install(FILES "${built}/libmbus_c.a" TYPE LIB)
if(has_shared)
    install(FILES "${built}/libmbus_c.so" TYPE LIB RENAME libmbus_c.so.0)
    file(CREATE_LINK libmbus_c.so.0 "${PROJECT_BINARY_DIR}/libmbus_c.so" SYMBOLIC)
    install(FILES "${PROJECT_BINARY_DIR}/libmbus_c.so" TYPE LIB)
endif()
install(FILES ../../LICENSE-APACHE ../../LICENSE-MIT DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/mbus-c)

# Both descriptions name their files by relative paths, so the package can be unpacked anywhere.
set(cmake_dir ${CMAKE_INSTALL_LIBDIR}/cmake/mbus)
configure_package_config_file(cmake/mbus-config.cmake.in mbus-config.cmake
    INSTALL_DESTINATION ${cmake_dir} PATH_VARS CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR)
write_basic_package_version_file(mbus-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES "${PROJECT_BINARY_DIR}/mbus-config.cmake" "${PROJECT_BINARY_DIR}/mbus-config-version.cmake"
    DESTINATION ${cmake_dir})
file(RELATIVE_PATH MBUS_INCLUDE_FROM_LIB "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file(cmake/mbus.pc.in mbus.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/mbus.pc" DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
    set(CPACK_GENERATOR TGZ)
    set(CPACK_PACKAGE_FILE_NAME mbus-c-${PROJECT_VERSION})
    include(CPack)
endif()
