// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "core/line_probe.h"
#include "core/require.h"
#include "core/spectrogram.h"

namespace gr::cthocs::bindings {

void bind_following(py::module& module)
{
    module.def("spectrogram", [](const array<core::sample>& samples, size_t cell_count,
                                 size_t frames_per_row) {
        std::vector<float> powers;
        {
            const py::gil_scoped_release unlocked;
            powers = core::spectrogram(samples.data(), samples.size(), cell_count,
                                       frames_per_row);
        }
        return to_array(std::move(powers));
    });

    using probed_line = std::tuple<int, int, double>;
    module.def("probe_lines", [](const array<int64_t>& indices,
                                 const array<core::sample>& values, int64_t start_sample,
                                 int64_t length, const std::vector<probed_line>& lines) {
        core::require(indices.size() == values.size(), "each index needs a value");
        std::vector<std::complex<double>> rows;
        {
            const py::gil_scoped_release unlocked;
            thread_local core::line_probe probe;
            const core::sample* channel = values.data();
            probe.load({indices.data(), &channel, static_cast<size_t>(indices.size())},
                       start_sample, length);
            for (const auto& [n, q, frequency] : lines) {
                const auto sums = probe.sums(n, q, frequency);
                rows.insert(rows.end(), sums.begin(), sums.end());
            }
        }
        return to_array(std::move(rows));
    });
}

} // namespace gr::cthocs::bindings
