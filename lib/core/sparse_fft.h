// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "lane_fft.h"

namespace gr::cthocs::core {

/*!
 * \brief The FFT of a stream that is zero except at given places.
 *
 * Lane l computes the cells l, l + 16, l + 32 and so on, which takes a transform of a
 * sixteenth of the length, once the stream is folded to that length. The folding stands
 * for the first four stages of an FFT, and costs nothing where the stream is zero.
 */
class sparse_fft
{
public:
    static size_t fast_length(size_t minimum);

    //! \p length is a fast one.
    explicit sparse_fft(size_t length);

    size_t length() const { return d_fft.length() * kernels::lane_multiple; }

    //! Value i of the transforms to come lies at \p origin + offsets[i].
    void place(const int32_t* offsets, size_t count, int32_t origin);

    //! Readable round the circle for \p margin <= length() cells at both ends.
    const float* power_spectrum(kernels::planes values, size_t margin);

private:
    static constexpr size_t fine_length = 64;

    //! Lane l of entry i is exp(-j 2 pi l i stride / length()).
    std::vector<kernels::complex_lanes> turns(size_t count, size_t stride) const;

    lane_fft d_fft;
    std::vector<kernels::complex_lanes> d_fold_turns, d_coarse_turns, d_fine_turns;
    std::vector<uint32_t> d_places; //!< As kernels::fold() takes them.
};

} // namespace gr::cthocs::core
