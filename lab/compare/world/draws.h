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

/// What else a stream may be for. A further value goes last.
enum class Draw
{
    GAPS,     ///< Between the packets of a flow.
    MODEL,    ///< Of a node under one of ns-3's mobility models.
    FAILURES, ///< Of a node.
    DROPS,    ///< Of a selfish node.
    STANDING, ///< This and the rest choose nodes.
    CHURNING,
    SELFISH,
    SUBSET
};

/// The number of such a stream. The 255 that follow it are free.
int64_t StreamNumber(Draw draw, uint32_t index);
/// The stream itself.
ns3::Ptr<ns3::UniformRandomVariable> Stream(Draw draw, uint32_t index);

/// A number from 0 to `count` - 1. GetInteger() differs between versions of ns-3.
size_t Below(ns3::UniformRandomVariable& random, size_t count);
/// An exponentially distributed number.
double Exponential(ns3::UniformRandomVariable& random, double mean);

/// The traffic of a run.
struct Plan
{
    std::vector<Flow> flows;
    std::vector<Sending> packets; ///< In order of time. Empty for TCP, which times its own.
};

/// Draws the flows and their packets, among the nodes that are there at the time.
Plan DrawTraffic(const Options& options, const Movement& movement);

/// The bytes of payload in each packet of a flow.
uint32_t PacketSize(const Options& options, const Flow& flow);

/// The ordered pairs that are connected at time 0, shuffled, and cut to the sample's size.
std::vector<Pair> DrawConnectedPairs(const Options& options, const Movement& movement);

} // namespace compare

#endif
