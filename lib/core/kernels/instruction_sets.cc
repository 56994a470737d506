// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/kernels/kernels.h"
#include "core/require.h"

#include <hwy/highway.h>

#include <algorithm>

namespace gr::cthocs::core::kernels {

namespace {

//! Asked once: afterwards Highway reports only the set that was forced.
const auto& all_targets()
{
    static const auto targets = hwy::SupportedAndGeneratedTargets();
    return targets;
}

} // namespace

std::vector<std::string> instruction_sets()
{
    std::vector<std::string> names;
    for (const auto target : all_targets())
        names.emplace_back(hwy::TargetName(target));
    return names;
}

void use_instruction_set(const std::string& name)
{
    const auto names = instruction_sets();
    const auto found = std::find(names.begin(), names.end(), name);
    require(name.empty() || found != names.end(), "no instruction set is named ", name);
    hwy::SetSupportedTargetsForTest(name.empty() ? 0
                                                 : all_targets()[found - names.begin()]);
}

} // namespace gr::cthocs::core::kernels
