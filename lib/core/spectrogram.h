// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kept_samples.h"

#include <gnuradio/cthocs/api.h>

#include <vector>

namespace gr::cthocs::core {

/*!
 * \brief The power spectra of half-overlapping frames under Hann's window, row after row.
 *
 * Each row is the mean of \p frames_per_row frames; frames that fill no row are left out.
 * White noise gives its own power in every cell. \p cell_count is a power of two from 16.
 */
CTHOCS_API std::vector<float> spectrogram(const sample* samples,
                                          size_t length,
                                          size_t cell_count,
                                          size_t frames_per_row);

} // namespace gr::cthocs::core
