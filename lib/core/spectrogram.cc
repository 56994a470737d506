// SPDX-License-Identifier: GPL-3.0-or-later
#include "spectrogram.h"

#include "lane_fft.h"
#include "phase.h"
#include "require.h"

#include <algorithm>
#include <functional>
#include <map>

namespace gr::cthocs::core {

namespace {

using kernels::lane_multiple;

//! Transforms sixteen frames at a time.
struct frame_transform {
    explicit frame_transform(size_t cell_count)
        : fft(cell_count), sums(cell_count * lane_multiple)
    {
        // Without its zero ends, this window has the energy 3 (cell_count + 1) / 8.
        const auto span = static_cast<double>(cell_count + 1);
        for (size_t i = 1; i <= cell_count; ++i) {
            const double gain = std::pow(std::sin(pi * static_cast<double>(i) / span), 2);
            gains.insert(gains.end(), 2,
                         static_cast<float>(gain / std::sqrt(0.375 * span)));
        }
    }

    //! Writes sixteen rows.
    void rows(const sample* samples, size_t frames_per_row, float* out)
    {
        const size_t cell_count = fft.length(), hop = cell_count / 2;
        const float share = 1 / static_cast<float>(frames_per_row);
        std::fill(sums.begin(), sums.end(), 0.0f);
        for (size_t frame = 0; frame < frames_per_row; ++frame) {
            kernels::transpose({reinterpret_cast<const float*>(samples + frame * hop),
                                2 * hop * frames_per_row, lane_multiple, 2 * cell_count},
                               gains.data(), fft.input()->re, lane_multiple);
            std::transform(sums.begin(), sums.end(), fft.power_spectra(0), sums.begin(),
                           [=](float sum, float power) { return sum + share * power; });
        }
        kernels::transpose({sums.data(), lane_multiple, cell_count, lane_multiple},
                           nullptr, out, cell_count);
    }

    lane_fft fft;
    std::vector<float> gains; //!< Twice each: for the real part, and the imaginary.
    std::vector<float> sums;
};

} // namespace

std::vector<float> spectrogram(const sample* samples,
                               size_t length,
                               size_t cell_count,
                               size_t frames_per_row)
{
    require(cell_count >= 16 && cell_count <= 65536 &&
                (cell_count & (cell_count - 1)) == 0,
            "cell_count must be a power of two from 16 to 65536, not ", cell_count);
    require_in_range("frames_per_row", frames_per_row, size_t{1}, size_t{1} << 24);
    thread_local std::map<size_t, frame_transform> transforms;
    frame_transform& transform =
        transforms.try_emplace(cell_count, cell_count).first->second;

    const size_t hop = cell_count / 2, row_length = hop * frames_per_row;
    const size_t row_count = length < hop ? 0 : (length - hop) / row_length;
    std::vector<float> powers(kernels::padded(row_count) * cell_count);
    for (size_t row = 0; row < row_count; row += lane_multiple) {
        const sample* first = samples + row * row_length;
        std::vector<sample> padded;
        if (row + lane_multiple > row_count) {
            padded.assign(first, samples + length);
            padded.resize(lane_multiple * row_length + hop);
        }
        transform.rows(padded.empty() ? first : padded.data(), frames_per_row,
                       &powers[row * cell_count]);
    }
    powers.resize(row_count * cell_count);
    return powers;
}

} // namespace gr::cthocs::core
