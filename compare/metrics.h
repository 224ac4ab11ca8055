// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_METRICS_H
#define BMLRP_COMPARE_METRICS_H

#include "air.h"
#include "ledger.h"

namespace compare
{

class Traffic;

/// What IP has handed to real devices, per node and second.
struct IpMetrics
{
    std::optional<double> bytes;
    std::optional<double> packets;
    std::optional<double> controlBytes;
    std::optional<double> idleBytes;
};

/// What a run measured; docs/compare.md defines each value.
struct Metrics
{
    PacketMetrics packets;
    std::vector<Flow> flows;
    std::vector<PacketMetrics> byFlow;    ///< Only if asked for.
    std::vector<PacketMetrics> byTime;    ///< Only if asked for.
    std::vector<Usage> airByTime;         ///< Only if asked for.
    IpMetrics ip;                         ///< Empty if the protocol routes below IP.
    AirTally air;                         ///< During the traffic.
    std::optional<double> idleAirtime;    ///< In seconds per node and second.
    std::optional<double> startupAirtime; ///< The same.
    double energyPerNode = 0;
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
