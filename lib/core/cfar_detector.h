// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/kernels.h"

#include <gnuradio/cthocs/settings.h>

#include <array>
#include <cstddef>
#include <vector>

namespace gr::cthocs::core {

/*!
 * \brief Constant false-alarm rate tests on a power spectrum.
 *
 * Every `power` pointer must be readable for reach() cells on both sides.
 */
class cfar_detector
{
public:
    explicit cfar_detector(const estimator_settings& settings);

    size_t reach() const { return static_cast<size_t>(d_offsets.back()); }

    //! The level that power[0] must exceed. The cells lie \p stride floats apart.
    float threshold(const float* power, int stride = 1) const;

    //! The same for each lane of the spectra of a lane_fft.
    std::array<float, kernels::lane_multiple> lane_thresholds(const float* power) const;

    //! The local maxima among \p count cells that exceed their threshold and \p floor.
    void find_peaks(const float* power,
                    size_t count,
                    float floor,
                    std::vector<size_t>& cells) const;

private:
    static constexpr int max_reference_cells = 256;

    cfar_kind d_kind;
    std::vector<int> d_offsets; //!< Of the reference cells, rising.
    int d_rank;                 //!< Which of them, from the weakest, is the noise level.
    float d_factor;             //!< Threshold over noise level.
};

} // namespace gr::cthocs::core
