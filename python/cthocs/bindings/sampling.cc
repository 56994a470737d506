// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "core/sampler.h"

namespace gr::cthocs::bindings {

namespace {

py::array kept_indices(int64_t begin, int64_t end, const clock_settings& settings)
{
    std::vector<int64_t> indices;
    {
        const py::gil_scoped_release unlocked;
        core::sampling_clock clock(settings);
        constexpr int64_t step = core::bernoulli_clock::page_length;
        std::vector<int64_t> ticks(step);
        for (int64_t from = begin; from < end; from += step) {
            const size_t count =
                clock.ticks(from, std::min(from + step, end), ticks.data());
            indices.insert(indices.end(), ticks.begin(), ticks.begin() + count);
        }
    }
    return to_array(std::move(indices));
}

//! The indices, and a list with each channel's values.
py::tuple take_samples(const array<core::sample>& input,
                       const std::vector<double>& lags,
                       const clock_settings& clock,
                       int64_t start_sample)
{
    core::sampler sampler(lags, clock, start_sample);
    std::vector<int64_t> indices;
    std::vector<std::vector<core::sample>> channels(sampler.channel_count());
    const auto append = [&](const core::kept_samples& kept) {
        indices.insert(indices.end(), kept.positions, kept.positions + kept.count);
        for (size_t c = 0; c < channels.size(); ++c)
            channels[c].insert(channels[c].end(), kept.channels[c],
                               kept.channels[c] + kept.count);
    };
    {
        const py::gil_scoped_release unlocked;
        sampler.push(input.data(), input.size(), append);
        sampler.flush(append);
    }
    py::list values;
    for (auto& channel : channels)
        values.append(to_array(std::move(channel)));
    return py::make_tuple(to_array(std::move(indices)), values);
}

} // namespace

void bind_sampling(py::module& module)
{
    py::class_<clock_settings>(module, "ClockSettings")
        .def(py::init([](double gamma, uint64_t seed, int min_spacing) {
            const clock_settings settings{gamma, seed, min_spacing};
            core::sampling_clock::check(settings);
            return settings;
        }))
        .def_readonly("gamma", &clock_settings::gamma)
        .def_readonly("seed", &clock_settings::seed)
        .def_readonly("min_spacing", &clock_settings::min_spacing);
    module.def("kept_indices", &kept_indices);
    module.def("take_samples", &take_samples);
}

} // namespace gr::cthocs::bindings
