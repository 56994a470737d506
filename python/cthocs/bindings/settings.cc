// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "core/orders.h"
#include "core/require.h"

namespace gr::cthocs::bindings {

void bind_settings(py::module& module)
{
    module.attr("MAX_WINDOW_LENGTH") = max_window_length;
    module.attr("MAX_CHANNELS") = max_channels;

    py::enum_<taper_kind>(module, "Taper")
        .value("rectangular", taper_kind::rectangular)
        .value("hann", taper_kind::hann)
        .value("hamming", taper_kind::hamming)
        .value("blackman", taper_kind::blackman)
        .value("blackman_harris", taper_kind::blackman_harris);

    py::enum_<cfar_kind>(module, "CfarKind")
        .value("cell_averaging", cfar_kind::cell_averaging)
        .value("order_statistic", cfar_kind::order_statistic);

    py::class_<order>(module, "Order")
        .def(py::init([](int n, int q, std::vector<double> lags) {
            return core::checked_order({n, q, std::move(lags)});
        }))
        .def_readonly("n", &order::n)
        .def_readonly("q", &order::q)
        .def_readonly("lags", &order::lags);

    py::class_<known_frequencies>(module, "KnownFrequencies")
        .def(py::init<double, double, int>());

    py::class_<cfar_settings>(module, "CfarSettings")
        .def(py::init<cfar_kind, std::optional<double>, int, int>());

    py::class_<estimator_settings>(module, "EstimatorSettings")
        .def(py::init<>())
        .def_readwrite("orders", &estimator_settings::orders)
        .def_readwrite("sample_rate_hz", &estimator_settings::sample_rate_hz)
        .def_readwrite("window_length", &estimator_settings::window_length)
        .def_readwrite("overlap", &estimator_settings::overlap)
        .def_readwrite("taper", &estimator_settings::taper)
        .def_readwrite("known", &estimator_settings::known)
        .def_readwrite("cfar", &estimator_settings::cfar)
        .def_readwrite("max_peaks", &estimator_settings::max_peaks)
        .def_readwrite("odd_blocks", &estimator_settings::odd_blocks)
        .def_readwrite("spectrum_bins", &estimator_settings::spectrum_bins);

    module.def("check_gamma", &core::require_gamma);
    module.def("check_sample_rate", &core::require_sample_rate);
    module.def("check_rates", &core::require_rates);
    module.def("channel_lags",
               py::overload_cast<std::vector<double>>(&core::channel_lags));
}

} // namespace gr::cthocs::bindings
