// SPDX-License-Identifier: GPL-3.0-or-later
// Prints how often a warm chain calls operator new: in the pushes that complete no
// window, and in those that complete one.

#include "core/chain.h"

#include <cstdio>
#include <cstdlib>

namespace {
size_t allocations = 0;
}

[[gnu::visibility("default"), gnu::noinline]] void* operator new(size_t size)
{
    ++allocations;
    return std::malloc(size);
}
[[gnu::visibility("default"), gnu::noinline]] void operator delete(void* memory) noexcept
{
    std::free(memory);
}
[[gnu::visibility("default"), gnu::noinline]] void operator delete(void* memory,
                                                                   size_t) noexcept
{
    std::free(memory);
}

int main()
{
    using namespace gr::cthocs;
    estimator_settings settings;
    settings.orders = {{4, 0, {}}, {4, 2, {0, 1.5, 0, 3}}, {6, 3, {}}};
    settings.window_length = 30000;
    settings.known = known_frequencies{0.11, 0.01};
    size_t windows = 0;
    core::chain chain(settings, {0.1, 1}, 0, [&](window_result&&) { ++windows; });

    const std::vector<core::sample> chunk(1000, {1, 2});
    size_t between_windows = 0, at_windows = 0;
    for (int call = 0; call < 1200; ++call) {
        const size_t allocations_before = allocations, windows_before = windows;
        chain.push(chunk.data(), chunk.size());
        if (windows_before >= 10)
            (windows == windows_before ? between_windows : at_windows) +=
                allocations - allocations_before;
    }
    std::printf("%zu %zu\n", between_windows, at_windows);
}
