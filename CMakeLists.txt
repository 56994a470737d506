# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(gr-cthocs VERSION 0.1.0 LANGUAGES C CXX)

option(CTHOCS_WARNINGS_AS_ERRORS "Stop the build at a compiler warning" OFF)
option(CTHOCS_VECTOR_PATHS "Build the kernels for SIMD instruction sets too" ON)
option(CTHOCS_BUILD_TESTS "Build the C++ programs that the tests run" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
add_compile_options(-Wall -Wextra $<$<BOOL:${CTHOCS_WARNINGS_AS_ERRORS}>:-Werror>)

# GNU Radio's package also selects the Python that it was built for, and sets GR_PYTHON_DIR.
set(ENABLE_TESTING OFF CACHE BOOL "Unused; GNU Radio would look for Boost.Test")
find_package(Gnuradio 3.10 REQUIRED COMPONENTS fft)
include(GNUInstallDirs)

# Installed files find each other by relative paths, so that any prefix works.
get_filename_component(python_dir "${GR_PYTHON_DIR}" ABSOLUTE BASE_DIR "${CMAKE_INSTALL_PREFIX}")

add_subdirectory(lib)
add_subdirectory(python/cthocs)
add_subdirectory(apps)
if(CTHOCS_BUILD_TESTS)
    add_subdirectory(tests/native)
endif()

install(DIRECTORY include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY grc/ DESTINATION share/gnuradio/grc/blocks)
