// SPDX-License-Identifier: GPL-3.0-or-later
#include "limited_product.h"

#include "lag_multiplier.h"
#include "require.h"

#include <algorithm>
#include <cmath>

namespace gr::cthocs::core {

namespace {

float power_of(sample x) { return x.real() * x.real() + x.imag() * x.imag(); }

void limit(sample* samples, size_t count, double knee)
{
    double energy = 0;
    for (size_t i = 0; i < count; ++i)
        energy += power_of(samples[i]);
    const auto slope =
        static_cast<float>(1 / (knee * energy / static_cast<double>(count) + 1e-30));
    for (size_t i = 0; i < count; ++i)
        samples[i] *= 1 / std::sqrt(1 + slope * power_of(samples[i]));
}

} // namespace

std::vector<sample> limited_product(
    const sample* samples, size_t count, int n, int q, size_t half_lag, double knee)
{
    require(knee > 0, "knee must be above 0, not ", knee);
    require(half_lag < count, "the lag must be shorter than the samples");
    order wanted = checked_order({n, q, {}});
    std::fill_n(wanted.lags.begin(), q, 2.0 * static_cast<double>(half_lag));
    const lag_multiplier multiplier(wanted);

    std::vector<sample> padded(count + 2 * half_lag);
    sample* const middle = padded.data() + half_lag;
    std::copy_n(samples, count, middle);
    if (std::isfinite(knee))
        limit(middle, count, knee);
    std::copy_n(middle + count - half_lag, half_lag, padded.data());
    std::copy_n(middle, half_lag, middle + count);

    const sample* const channels[] = {q < n ? middle + half_lag : padded.data(),
                                      padded.data()};
    std::vector<sample> product(count);
    multiplier.multiply(channels, count, product.data());
    return product;
}

} // namespace gr::cthocs::core
