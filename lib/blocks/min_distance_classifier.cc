// SPDX-License-Identifier: GPL-3.0-or-later
#include "history.h"
#include "message_outlet.h"
#include "messages.h"
#include "ports.h"

#include "core/min_distance.h"

namespace gr::cthocs {

class min_distance_classifier_impl : public min_distance_classifier
{
public:
    min_distance_classifier_impl(const std::vector<std::string>& classes,
                                 const std::vector<double>& references,
                                 int history_length)
        : gr::block("min_distance_classifier", no_ports(), no_ports()),
          d_classes(classes),
          d_references(references),
          d_history(history_length)
    {
        core::require(!classes.empty(), "classes must hold at least one class");
        core::require(references.size() == classes.size(),
                      "references must hold one value for each of the ", classes.size(),
                      " classes, not ", references.size());
        message_port_register_in(d_in_port);
        message_port_register_out(d_out_port);
        set_msg_handler(d_in_port,
                        [this](const pmt::pmt_t& message) { classify(message); });
    }

    std::vector<min_distance_verdict> results() const override
    {
        return d_history.latest();
    }

    // The scheduler may see the sender finish before it has seen the last message.
    bool stop() override
    {
        while (const pmt::pmt_t message = delete_head_nowait(d_in_port))
            classify(message);
        return true;
    }

private:
    void classify(const pmt::pmt_t& message)
    {
        try {
            const auto c40 = messages::read_c40(message);
            const double feature =
                core::c40_feature(c40.cycle_hz, c40.gated_cumulants, c40.carrier_hz);
            const auto& nearest =
                d_classes[core::nearest_reference(d_references, feature)];
            const min_distance_verdict verdict{
                c40.start_sample, c40.samples_used > 0 ? nearest : "unknown", feature};
            d_outlet.send(d_out_port, messages::verdict(verdict), most_unread, true);
            d_history.add(verdict);
        } catch (const std::exception& error) {
            d_logger->error("ignoring a message: {:s}", error.what());
        }
    }

    static constexpr size_t most_unread = 1024;

    message_outlet d_outlet{*this, d_logger};
    const pmt::pmt_t d_in_port = pmt::intern("cumulants");
    const pmt::pmt_t d_out_port = pmt::intern("verdict");
    std::vector<std::string> d_classes;
    std::vector<double> d_references;
    result_history<min_distance_verdict> d_history;
};

min_distance_classifier::sptr
min_distance_classifier::make(const std::vector<std::string>& classes,
                              const std::vector<double>& references,
                              int history_length)
{
    return gnuradio::make_block_sptr<min_distance_classifier_impl>(classes, references,
                                                                   history_length);
}

} // namespace gr::cthocs
