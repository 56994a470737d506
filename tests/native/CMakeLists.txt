# SPDX-License-Identifier: GPL-3.0-or-later
foreach(program count_allocations start_and_stop)
    add_executable(${program} ${program}.cc)
    target_link_libraries(${program} PRIVATE gnuradio-cthocs)
endforeach()
