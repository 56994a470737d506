# SPDX-License-Identifier: GPL-3.0-or-later
set(packages_from_launcher .)
if(NOT SKBUILD)
    installed_path_between(packages_from_launcher ${launcher_dir} ${packages_dir})
endif()
configure_file(cthocs.in cthocs @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/cthocs DESTINATION ${launcher_dir})
