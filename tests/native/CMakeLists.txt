# SPDX-License-Identifier: GPL-3.0-or-later
add_executable(count_allocations count_allocations.cc)
target_link_libraries(count_allocations PRIVATE gnuradio-cthocs)
