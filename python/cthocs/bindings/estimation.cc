// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "core/chain.h"
#include "core/require.h"

#include <mutex>
#include <utility>

namespace gr::cthocs::bindings {

namespace {

using results = std::vector<window_result>;

//! Runs calls one at a time without the GIL, and returns the windows that each completed.
class window_collector
{
protected:
    core::estimator::receiver receiver()
    {
        return [this](window_result&& window) { d_windows.push_back(std::move(window)); };
    }

    template <typename Action>
    results collect(Action&& action)
    {
        const py::gil_scoped_release unlocked;
        const std::lock_guard lock(d_mutex);
        action();
        return std::exchange(d_windows, {});
    }

private:
    std::mutex d_mutex;
    results d_windows;
};

class array_chain : window_collector
{
public:
    array_chain(const estimator_settings& settings,
                const clock_settings& clock,
                int64_t start_sample)
        : d_chain(settings, clock, start_sample, receiver())
    {
    }

    results push(const array<core::sample>& input)
    {
        return collect([&] { d_chain.push(input.data(), input.size()); });
    }

    results finish()
    {
        return collect([&] { d_chain.finish(); });
    }

private:
    core::chain d_chain;
};

class kept_estimator : window_collector
{
public:
    kept_estimator(const estimator_settings& settings, int64_t start_sample)
        : d_estimator(settings, start_sample, receiver())
    {
    }

    results push(const array<int64_t>& indices,
                 const array<core::sample>& values,
                 int64_t end_sample)
    {
        core::window_cutter& cutter = d_estimator.windows();
        const auto channel_count = static_cast<py::ssize_t>(cutter.channel_count());
        core::require(values.ndim() == 2 && values.shape(0) == channel_count &&
                          values.shape(1) == indices.size(),
                      "values must have shape (", channel_count, ", ", indices.size(),
                      "): a row for each distinct lag, a column for each index");
        std::vector<const core::sample*> channels;
        for (py::ssize_t c = 0; c < channel_count; ++c)
            channels.push_back(values.data() + c * indices.size());
        return collect([&] {
            cutter.push(
                {indices.data(), channels.data(), static_cast<size_t>(indices.size())});
            cutter.advance_to(end_sample);
        });
    }

    results finish()
    {
        return collect([&] { d_estimator.windows().finish(); });
    }

private:
    core::estimator d_estimator;
};

void bind_results(py::module& module)
{
    PYBIND11_NUMPY_DTYPE(cyclic_line, cycle_hz, moment, cumulant, gated_cumulant,
                         moment_error, cumulant_error, detected);

    py::class_<lag_spectrum>(module, "LagSpectrum")
        .def_readonly("first_hz", &lag_spectrum::first_hz)
        .def_readonly("step_hz", &lag_spectrum::step_hz)
        .def_property_readonly(
            "magnitude_db",
            [](const lag_spectrum& s) { return to_array(s.magnitude_db); })
        .def_property_readonly("threshold_db", [](const lag_spectrum& s) {
            return to_array(s.threshold_db);
        });

    py::class_<order_result>(module, "OrderResult")
        .def_readonly("order", &order_result::order)
        .def_property_readonly("lines",
                               [](const order_result& r) { return to_array(r.lines); })
        .def_readonly("spectrum", &order_result::spectrum);

    py::class_<window_result>(module, "WindowResult")
        .def_readonly("start_sample", &window_result::start_sample)
        .def_readonly("length", &window_result::length)
        .def_readonly("samples_used", &window_result::samples_used)
        .def_readonly("samples_invalid", &window_result::samples_invalid)
        .def_readonly("peaks_dropped", &window_result::peaks_dropped)
        .def_readonly("partial", &window_result::partial)
        .def_readonly("origin", &window_result::origin)
        .def_readonly("orders", &window_result::orders);
}

} // namespace

void bind_estimation(py::module& module)
{
    bind_results(module);
    py::class_<array_chain>(module, "Chain")
        .def(py::init<const estimator_settings&, const clock_settings&, int64_t>())
        .def("push", &array_chain::push)
        .def("finish", &array_chain::finish);
    py::class_<kept_estimator>(module, "KeptEstimator")
        .def(py::init<const estimator_settings&, int64_t>())
        .def("push", &kept_estimator::push)
        .def("finish", &kept_estimator::finish);

    module.def("instruction_sets", &core::kernels::instruction_sets);
    module.def("use_instruction_set", &core::kernels::use_instruction_set);
}

} // namespace gr::cthocs::bindings
