// SPDX-License-Identifier: MIT

#include "links.h"

namespace compare
{

Topology
TopologyOf(const Options& o, const Movement& movement, Avoiding avoiding)
{
    Topology topology(movement.size(), o.range, [&movement](double time, uint32_t node) {
        return std::pair(movement[node].At(time), movement[node].IsOn(time));
    });
    if (o.subsetRanges)
    {
        topology.SetRanges(o.subset.members, *o.subsetRanges);
    }
    const bool shunned =
        avoiding == Avoiding::THOSE_THAT_DROP_ALL ? o.selfishDrop == 1 : o.selfishDrop > 0;
    for (uint32_t node = 0; node < o.nodes; ++node)
    {
        if (o.leaves.Has(node) || (shunned && o.selfish.Has(node)))
        {
            topology.Avoid(node);
        }
    }
    return topology;
}

} // namespace compare
