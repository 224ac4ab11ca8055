// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_METRICS_H
#define BMLRP_COMPARE_METRICS_H

#include "options.h"

#include <map>
#include <optional>

namespace compare
{

struct World;
class Traffic;

/// What a run measured; docs/compare.md defines each value. Rates are per node and second.
struct Metrics
{
    uint64_t sent = 0;
    uint64_t received = 0;
    std::optional<double> delivery;
    std::optional<double> connectedShare;
    std::optional<double> delayMedianMs;
    std::optional<double> delayP95Ms;
    std::optional<double> stretch;
    double ipBytes = 0;
    double ipPackets = 0;
    double controlBytes = 0;
    std::optional<double> idleBytes;
    std::map<std::string, uint64_t> drops; ///< BMLRP's, by reason.
    double cpuSeconds = 0;
    double peakMemoryMb = 0;
};

/// Runs the simulation from start to end with the scenario's traffic, and measures it.
Metrics RunAndMeasure(const Options& options,
                      const Movement& movement,
                      const World& world,
                      Traffic& traffic);

} // namespace compare

#endif
