// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_DRAWS_H
#define BMLRP_COMPARE_DRAWS_H

#include "options.h"

namespace compare
{

/// Random streams from this number up are free for ns-3's models.
constexpr int64_t FIRST_MODEL_STREAM = 1 << 24;

/// A source and a destination, as node numbers.
struct Pair
{
    uint32_t from;
    uint32_t to;
};

/// One packet of the traffic.
struct Sending
{
    double time; ///< In seconds.
    Pair pair;
};

// Everything here is drawn before the run, from streams of its own for each node and flow. So it
// depends on RngRun and the scenario, and on neither the protocol nor the version of ns-3.

/// The movement file's tracks, or else uniform placement and random waypoints.
Movement DrawMovement(const Options& options);

/// Every packet of every flow, in order of time.
std::vector<Sending> DrawTraffic(const Options& options);

/// The ordered pairs that are connected at time 0, shuffled, and cut to the sample's size.
std::vector<Pair> DrawConnectedPairs(const Options& options, const Movement& movement);

} // namespace compare

#endif
