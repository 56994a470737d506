// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::cthocs {

/*!
 * \brief A sink that can still publish when its stream has ended.
 *
 * The scheduler stops calling a sink whose input is empty and finished, and messages sent
 * from stop() get lost. So this one leaves an item unconsumed until the stream ends,
 * which earns it a last call.
 */
class finishing_sink : virtual public gr::block
{
public:
    void forecast(int noutput_items, gr_vector_int& required) final;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) final;
    bool start() override;
    bool stop() final;

protected:
    finishing_sink();

    //! Takes \p count items from each input, after skipping \p skip.
    virtual void
    take(const gr_vector_const_void_star& inputs, size_t skip, size_t count) = 0;

    //! Called while the stream's last item, number \p last_item, is still unconsumed.
    virtual void on_last_item(uint64_t /*last_item*/) {}

    //! Called when the stream ends, and when the flowgraph stops.
    virtual void finish(bool is_stopping) = 0;

private:
    void ask_for_long_buffers();

    int d_held_items = 0; //!< Taken, but not consumed.
};

} // namespace gr::cthocs
