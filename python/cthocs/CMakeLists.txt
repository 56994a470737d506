# SPDX-License-Identifier: GPL-3.0-or-later
find_package(pybind11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${sources})
target_link_libraries(_native PRIVATE gnuradio-cthocs)
target_compile_definitions(_native PRIVATE CTHOCS_VERSION="${PROJECT_VERSION}")

file(RELATIVE_PATH library_from_package "${python_dir}/gnuradio/cthocs" "${CMAKE_INSTALL_FULL_LIBDIR}")
set_target_properties(_native PROPERTIES INSTALL_RPATH "$ORIGIN/${library_from_package}")

set(package_dir ${GR_PYTHON_DIR}/gnuradio/cthocs)
install(TARGETS _native LIBRARY DESTINATION ${package_dir})
install(DIRECTORY ./ DESTINATION ${package_dir}
    FILES_MATCHING PATTERN *.py PATTERN *.csv PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)
