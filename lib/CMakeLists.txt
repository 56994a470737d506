# SPDX-License-Identifier: GPL-3.0-or-later

# Older Highway packages ship no CMake configuration.
find_path(HIGHWAY_INCLUDE_DIR hwy/highway.h)
find_library(HIGHWAY_LIBRARY hwy)
if(NOT HIGHWAY_INCLUDE_DIR OR NOT HIGHWAY_LIBRARY)
    message(FATAL_ERROR "The Highway SIMD library is missing: install libhwy-dev")
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(gnuradio-cthocs SHARED ${sources})
target_include_directories(gnuradio-cthocs
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
        $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
        $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(gnuradio-cthocs PUBLIC cxx_std_17)
target_include_directories(gnuradio-cthocs SYSTEM PRIVATE ${HIGHWAY_INCLUDE_DIR})
target_link_libraries(gnuradio-cthocs
    PUBLIC gnuradio::gnuradio-runtime Volk::volk
    PRIVATE gnuradio::gnuradio-fft ${HIGHWAY_LIBRARY})
set_target_properties(gnuradio-cthocs PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

if(NOT CTHOCS_VECTOR_PATHS)
    target_compile_definitions(gnuradio-cthocs PRIVATE HWY_COMPILE_ONLY_SCALAR)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64|riscv")
    # The kernels keep vectors in structures, which scalable ones do not allow.
    target_compile_definitions(gnuradio-cthocs PRIVATE
        "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
endif()

# No infinity reaches a complex product, so GCC need not check each one for it.
target_compile_options(gnuradio-cthocs PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>)
target_compile_options(gnuradio-cthocs PRIVATE -fno-math-errno)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-cthocs)
install(TARGETS gnuradio-cthocs EXPORT targets LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
install(EXPORT targets NAMESPACE gnuradio:: FILE gnuradio-cthocsTargets.cmake
    DESTINATION ${package_dir})
install(FILES gnuradio-cthocsConfig.cmake DESTINATION ${package_dir})
