// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cfar_detector.h"
#include "prepared_window.h"
#include "product_plan.h"
#include "sparse_fft.h"

#include <gnuradio/cthocs/results.h>

#include <optional>

namespace gr::cthocs::core {

//! One lag product at a time, with the power spectrum of its zero-filled stream.
class product_spectrum
{
public:
    explicit product_spectrum(const cfar_detector& cfar) : d_cfar(cfar) {}

    //! Comes before the transforms of each window.
    void start(const prepared_window& window);

    void transform(const lag_product_node& node, prepared_window& window);

    //! The product at each entry of the window, times the entry's share of the weight.
    kernels::planes product() { return d_product.planes(); }

    size_t cell_count() const { return d_fft->length(); }

    //! |moment|^2 at cell / cell_count() cycles a sample; readable past both ends.
    const float* power() const { return d_power; }

    //! The CFAR threshold of the cell nearest to \p frequency.
    float threshold_at(double frequency) const;

    void find_peaks(std::vector<size_t>& cells) const;

    //! At most \p bins points for display, of the conjugate product if \p mirrored.
    lag_spectrum
    summary(int bins, bool mirrored, double gain_db, double sample_rate_hz) const;

private:
    const cfar_detector& d_cfar;
    plane_buffer d_product;
    std::optional<sparse_fft> d_fft;
    const float* d_power = nullptr;
    float d_rounding_floor = 0;
};

} // namespace gr::cthocs::core
