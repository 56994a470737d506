// SPDX-License-Identifier: GPL-3.0-or-later
#include "ports.h"

#include "core/lag_multiplier.h"

#include <gnuradio/cthocs/lag_product.h>

namespace gr::cthocs {

class lag_product_impl : public lag_product
{
public:
    explicit lag_product_impl(const core::lag_multiplier& multiplier)
        : gr::sync_block(
              "lag_product", complex_ports(multiplier.channel_count()), complex_ports(1)),
          d_multiplier(multiplier),
          d_channels(multiplier.channel_count())
    {
        // Every channel carries the same tags, which the default policy would repeat.
        set_tag_propagation_policy(TPP_DONT);
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        for (size_t c = 0; c < d_channels.size(); ++c)
            d_channels[c] = static_cast<const gr_complex*>(input_items[c]);
        d_multiplier.multiply(d_channels.data(), noutput_items,
                              static_cast<gr_complex*>(output_items[0]));

        get_tags_in_window(d_tags, 0, 0, noutput_items);
        for (const tag_t& tag : d_tags)
            add_item_tag(0, tag);
        return noutput_items;
    }

private:
    core::lag_multiplier d_multiplier;
    std::vector<const gr_complex*> d_channels;
    std::vector<tag_t> d_tags;
};

lag_product::sptr lag_product::make(const order& product)
{
    return gnuradio::make_block_sptr<lag_product_impl>(core::lag_multiplier(product));
}

} // namespace gr::cthocs
