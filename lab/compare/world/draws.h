// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_DRAWS_H
#define BMLRP_COMPARE_DRAWS_H

#include "../../meter/ledger.h"
#include "../settings/options.h"

#include "ns3/ptr.h"

namespace ns3
{
class UniformRandomVariable;
}

namespace compare
{

// The world is drawn before the run, from streams of its own for each node and flow. So it depends
// on RngRun and the scenario, and on neither the protocol nor the version of ns-3.

/// Random streams from this number up are free for ns-3's models.
constexpr int64_t FIRST_MODEL_STREAM = 1 << 24;

/// What a random stream is for. A further value would renumber the streams, and change all worlds.
enum class Purpose
{
    NODE,
    FLOW,
    PAIRS,
    COUNT
};

/// The stream of one node or flow.
ns3::Ptr<ns3::UniformRandomVariable> Stream(Purpose purpose, uint32_t index);

/// The traffic of a run.
struct Plan
{
    std::vector<Flow> flows;
    std::vector<Sending> packets; ///< In order of time. Empty for TCP, which times its own.
};

/// Draws the flows and their packets, among the nodes that are there at the time.
Plan DrawTraffic(const Options& options, const Movement& movement);

/// The ordered pairs that are connected at time 0, shuffled, and cut to the sample's size.
std::vector<Pair> DrawConnectedPairs(const Options& options, const Movement& movement);

} // namespace compare

#endif
