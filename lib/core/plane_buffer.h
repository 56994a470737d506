// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/kernels.h"

#include <volk/volk_alloc.hh>

namespace gr::cthocs::core {

//! Owns the arrays behind a kernels::planes.
struct plane_buffer {
    volk::vector<float> re, im;

    void resize(size_t size) { re.resize(size), im.resize(size); }
    kernels::planes planes() { return {re.data(), im.data()}; }
};

} // namespace gr::cthocs::core
