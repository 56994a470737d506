# SPDX-License-Identifier: GPL-3.0-or-later
# cmake -S examples/cpp -B build/example -DCMAKE_PREFIX_PATH=$PWD/build/local/prefix
# cmake --build build/example && build/example/measure_c40
cmake_minimum_required(VERSION 3.18)
project(measure_c40 LANGUAGES C CXX)

find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks)
find_package(gnuradio-cthocs REQUIRED)

add_executable(measure_c40 measure_c40.cc)
target_link_libraries(measure_c40 PRIVATE gnuradio::gnuradio-cthocs gnuradio::gnuradio-blocks)
