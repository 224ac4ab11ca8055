// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_LINKS_H
#define BMLRP_COMPARE_LINKS_H

#include "../settings/options.h"

namespace compare
{

/// Which selfish nodes a path keeps clear of.
enum class Avoiding
{
    THOSE_THAT_DROP_ALL,
    THOSE_THAT_DROP_ANY
};

/// The shortest paths over the nodes that are on and relay. `movement` must outlive it.
Topology TopologyOf(const Options& options,
                    const Movement& movement,
                    Avoiding avoiding = Avoiding::THOSE_THAT_DROP_ALL);

} // namespace compare

#endif
