// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>

namespace gr::cthocs::core {

using sample = std::complex<float>;

//! A view of what a sampler kept: channels[c][i] was taken at index positions[i].
struct kept_samples {
    const int64_t* positions;
    const sample* const* channels;
    size_t count;
};

} // namespace gr::cthocs::core
