# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash
# Sourced by the other scripts: installs what is missing, builds, and sets the environment.

root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." && pwd)
build=${CTHOCS_BUILD_DIR:-$root/build/local}
prefix=$build/prefix
packages=(gnuradio gnuradio-dev cmake ninja-build g++ pkg-config libhwy-dev libfftw3-dev
    libspdlog-dev pybind11-dev python3-dev python3-scipy python3-soundfile
    python3-matplotlib python3-rich python3-h5py python3-jsonschema python3-pip python3-pyqtgraph
    python3-threadpoolctl)
# No distribution packages this one. It goes beside the module, and replaces nothing.
sigmf_version=1.14.0

say() { printf 'gr-cthocs: %s\n' "$*" >&2; }
fail() { say "$@"; exit 1; }

# Runs a noisy step. Its output is shown only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1 </dev/null) || { printf '%s\n' "$output" >&2; fail "failed: $*"; }
}

install_packages() {
    # Elsewhere than on Debian and Ubuntu, CMake names what it lacks.
    command -v dpkg-query >/dev/null || return 0
    local installed package missing=() as_root=()
    installed=$(dpkg-query -W -f '${db:Status-Status}:${Package} \n' "$@" 2>/dev/null || true)
    for package; do
        [[ $'\n'$installed == *$'\n'"installed:$package "* ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    say "installing with apt-get, which can take some minutes: ${missing[*]}"
    if ((EUID != 0)); then
        command -v sudo >/dev/null || fail "that needs root, and sudo is missing"
        as_root=(sudo)
    fi
    # One unreachable source fails the update, yet the packages may still be there.
    "${as_root[@]}" apt-get update -qq >&2 </dev/null || true
    quietly "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y --no-install-recommends "${missing[@]}"
}

# The launcher's first line names the interpreter that GNU Radio was built for.
find_python() {
    read -r python <"$prefix/bin/cthocs"
    python=${python#'#!'}
}

install_sigmf() {
    local folder=$build/sigmf-$sigmf_version
    if [[ ! -d $folder/sigmf ]]; then
        say "installing sigmf $sigmf_version with pip, in $build"
        find_python
        (quietly "$python" -m pip install --no-deps --upgrade --target "$folder" \
            "sigmf==$sigmf_version") || return
    fi
    [[ -d $prefix/python/sigmf ]] || cp -r "$folder"/sigmf* "$prefix/python"
}

is_built() {
    [[ -e $build/built && -z $(find "$root"/{CMakeLists.txt,apps,cmake,grc,include,lib,python,scripts/setup.sh,tests/native} \
        -name __pycache__ -prune -o -newer "$build/built" -print -quit) ]]
}

build_and_install() {
    local packaged=("${packages[@]}")
    # A GNU Radio that was built from source is used as it is.
    if command -v gnuradio-config-info >/dev/null && [[ $(gnuradio-config-info --prefix) != /usr ]]; then
        packaged=("${packages[@]:2}")
    fi
    install_packages "${packaged[@]}"
    touch "$build/started"

    if [[ ! -e $build/build.ninja ]]; then
        say "building in $build, which takes about two minutes the first time"
        quietly cmake -S "$root" -B "$build" -G Ninja \
            -DCMAKE_INSTALL_PREFIX="$prefix" \
            -DGR_PYTHON_DIR=python -DCTHOCS_BUILD_TESTS=ON \
            -DCTHOCS_VECTOR_PATHS="${CTHOCS_VECTOR_PATHS:-ON}" -DCTHOCS_SANITIZE="${CTHOCS_SANITIZE:-OFF}" \
            -DCTHOCS_WARNINGS_AS_ERRORS="${CTHOCS_WARNINGS_AS_ERRORS:-OFF}"
    else
        say "the source has changed: rebuilding"
    fi
    quietly cmake --build "$build" --parallel "$(nproc)"
    rm -rf "$prefix"
    quietly cmake --install "$build"
    install_sigmf || say "all but SigMF files will work; scripts/test tries the install again"
    mv "$build/started" "$build/built"
}

set_up() {
    if ! is_built; then
        mkdir -p "$build"
        # Two commands started together share one build.
        (flock 9 && { is_built || build_and_install; }) 9>"$build/lock" || exit 1
    fi
    find_python
    export PATH=$prefix/bin:$PATH
    export PYTHONPATH=$prefix/python${PYTHONPATH:+:$PYTHONPATH}
    export GRC_BLOCKS_PATH=$prefix/share/gnuradio/grc/blocks${GRC_BLOCKS_PATH:+:$GRC_BLOCKS_PATH}
}
