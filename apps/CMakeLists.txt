# SPDX-License-Identifier: GPL-3.0-or-later
file(RELATIVE_PATH PYTHON_DIR_FROM_LAUNCHER "${CMAKE_INSTALL_FULL_BINDIR}" "${python_dir}")
configure_file(cthocs.in cthocs @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/cthocs DESTINATION ${CMAKE_INSTALL_BINDIR})
