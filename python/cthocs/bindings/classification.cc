// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "core/best_path.h"
#include "core/min_distance.h"
#include "core/require.h"
#include "core/smoothing.h"
#include "core/symbol_likelihood.h"

namespace gr::cthocs::bindings {

namespace {

template <typename Value>
py::tuple to_tuple(core::smoothing<Value> result)
{
    return py::make_tuple(to_array(std::move(result.sums)),
                          to_array(std::move(result.counts)), result.half_window,
                          result.is_whole, result.score_nats);
}

} // namespace

void bind_classification(py::module& module)
{
    using unlocked = py::call_guard<py::gil_scoped_release>;

    module.def("c40_feature", &core::c40_feature);
    module.def("nearest_reference", &core::nearest_reference);

    module.def("best_path", [](const array<float>& scores,
                               const std::vector<float>& move_costs, float jump_cost) {
        auto path = core::best_path(scores.data(), scores.shape(0), scores.shape(1),
                                    move_costs, jump_cost);
        return std::pair(to_array(std::move(path.states)), path.cost);
    });

    module.def("smooth_phase", [](const array<std::complex<double>>& line,
                                  const array<int64_t>& edges, int64_t min_half_window) {
        return to_tuple(
            core::smooth_phase(to_vector(line), to_vector(edges), min_half_window));
    });
    module.def("smooth_level", [](const array<double>& values, double variance,
                                  const array<int64_t>& edges, int64_t min_half_window) {
        return to_tuple(core::smooth_level(to_vector(values), variance, to_vector(edges),
                                           min_half_window));
    });

    py::class_<core::soft_symbols>(module, "SoftSymbols")
        .def(py::init([](const array<std::complex<double>>& values,
                         const array<double>& variances) {
            core::require(values.size() == variances.size(),
                          "each value needs a variance");
            return core::soft_symbols{to_vector(values), to_vector(variances)};
        }))
        .def_readonly("first_symbol", &core::soft_symbols::first_symbol)
        .def_property_readonly(
            "values", [](const core::soft_symbols& s) { return to_array(s.values); })
        .def_property_readonly("variances", [](const core::soft_symbols& s) {
            return to_array(s.variances);
        });

    py::class_<core::symbol_estimator>(module, "SymbolEstimator")
        .def(py::init([](const pulse_shape& pulse, const array<double>& times_symbols,
                         const array<core::sample>& values) {
            return core::symbol_estimator(pulse, to_vector(times_symbols),
                                          to_vector(values));
        }))
        .def(
            "fit",
            [](core::symbol_estimator& self, double delay_symbols, double noise_ratio) {
                const auto fit = self.fit(delay_symbols, noise_ratio);
                return std::pair(fit.log_determinant, fit.misfit);
            },
            unlocked())
        .def("symbols", &core::symbol_estimator::symbols, unlocked());

    py::class_<core::symbol_likelihood>(module, "SymbolLikelihood")
        .def(py::init<const core::soft_symbols&, double, double>())
        .def("log_ratio", &core::symbol_likelihood::log_ratio, unlocked());
}

} // namespace gr::cthocs::bindings
