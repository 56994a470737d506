// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/cthocs/chunk_source.h>
#include <gnuradio/cthocs/cumulant_chain.h>
#include <gnuradio/cthocs/cumulant_sink.h>
#include <gnuradio/cthocs/delay_lines.h>
#include <gnuradio/cthocs/lag_product.h>
#include <gnuradio/cthocs/min_distance_classifier.h>
#include <gnuradio/cthocs/nu_clock.h>
#include <gnuradio/cthocs/sample_and_hold.h>
#include <gnuradio/cthocs/signal_source.h>
#include <gnuradio/cthocs/window_sink.h>
#include <gnuradio/cthocs/window_tagger.h>
#include <pybind11/functional.h>

namespace gr::cthocs::bindings {

namespace {

// Argument names and documentation are on the Python subclasses, in cthocs.blocks.
template <typename Block, typename Base>
auto bind_block(py::module& module, const char* name)
{
    return py::class_<Block, Base, gr::basic_block, std::shared_ptr<Block>>(module, name)
        .def(py::init(&Block::make));
}

chunk make_chunk(const array<gr_complex>& channels,
                 const array<int64_t>& indices,
                 decltype(chunk::tags) tags,
                 std::optional<int64_t> stream_length)
{
    chunk result{{}, to_vector(indices), std::move(tags), stream_length};
    const gr_complex* row = channels.data();
    for (py::ssize_t c = 0; c < channels.shape(0); ++c, row += channels.shape(1))
        result.channels.emplace_back(row, row + channels.shape(1));
    return result;
}

// The handler gets an array, and answers with a pair.
window_tagger::sptr make_tagger(
    std::function<std::pair<pmt::pmt_t, decltype(window_notes::tags)>(uint64_t,
                                                                      py::array)> handle,
    int64_t window_length)
{
    const auto adapted = [handle](uint64_t start,
                                  const std::vector<gr_complex>& samples) {
        const py::gil_scoped_acquire locked;
        auto [message, tags] = handle(start, to_array(samples));
        return window_notes{std::move(message), std::move(tags)};
    };
    return window_tagger::make(adapted, window_length);
}

} // namespace

void bind_blocks(py::module& module)
{
    py::enum_<hold_output>(module, "HoldOutput")
        .value("kept", hold_output::kept)
        .value("zero_filled", hold_output::zero_filled)
        .value("held", hold_output::held);

    py::class_<min_distance_verdict>(module, "MinDistanceVerdict")
        .def_readonly("start_sample", &min_distance_verdict::start_sample)
        .def_readonly("modulation", &min_distance_verdict::modulation)
        .def_readonly("feature", &min_distance_verdict::feature);

    py::class_<kept_window>(module, "KeptWindow")
        .def_readonly("start_sample", &kept_window::start_sample)
        .def_readonly("length", &kept_window::length)
        .def_property_readonly("indices",
                               [](const kept_window& w) { return to_array(w.indices); })
        .def_property_readonly("channels", [](const kept_window& w) {
            py::list channels;
            for (const auto& channel : w.channels)
                channels.append(to_array(channel));
            return channels;
        });

    py::class_<chunk>(module, "Chunk").def(py::init(&make_chunk));

    py::class_<cumulant_block, gr::block, gr::basic_block,
               std::shared_ptr<cumulant_block>>(module, "cumulant_block")
        .def("results", &cumulant_block::results)
        .def("result_count", &cumulant_block::result_count);

    bind_block<delay_lines, gr::block>(module, "delay_lines");
    bind_block<nu_clock, gr::sync_block>(module, "nu_clock");
    bind_block<sample_and_hold, gr::block>(module, "sample_and_hold");
    bind_block<lag_product, gr::sync_block>(module, "lag_product");
    bind_block<cumulant_sink, cumulant_block>(module, "cumulant_sink");
    bind_block<cumulant_chain, cumulant_block>(module, "cumulant_chain");
    bind_block<window_sink, gr::block>(module, "window_sink");
    py::class_<window_tagger, gr::block, gr::basic_block, window_tagger::sptr>(
        module, "window_tagger")
        .def(py::init(&make_tagger));
    bind_block<chunk_source, gr::sync_block>(module, "chunk_source");
    bind_block<signal_source, gr::sync_block>(module, "signal_source");
    bind_block<min_distance_classifier, gr::block>(module, "min_distance_classifier")
        .def("results", &min_distance_classifier::results);
}

} // namespace gr::cthocs::bindings
