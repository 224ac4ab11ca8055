// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_OPTIONS_H
#define BMLRP_COMPARE_OPTIONS_H

#include "../../bridge/schedule-file.h"
#include "../world/movement.h"

#include <map>
#include <set>
#include <string>

namespace compare
{

/// In metres.
constexpr double MAX_RANGE = 1e7;
/// The most flows in a run.
constexpr uint32_t MAX_FLOWS = 1000000;
/// The lanes of the motorway, in both directions together.
constexpr double MOTORWAY_LANES = 6;
/// In metres.
constexpr double LANE_WIDTH = 4;

/// Some of the nodes.
struct NodeSet
{
    std::string text;          ///< As the flag gave them, and empty if it is not given.
    std::vector<bool> members; ///< By node, and empty likewise.

    /// Whether the node is one of them.
    bool Has(uint32_t node) const
    {
        return node < members.size() && members[node];
    }
};

/// The time for which the events file takes a node away.
struct Outage
{
    uint32_t node;
    double from;
    double until;
};

/// One run's parameters, named as the flags are. The values here are the scenario `classic`.
struct Options
{
    std::string protocol;
    std::string load;
    std::string scenario;
    uint32_t nodes = 50;
    double width = 1500;
    double height = 300;
    double range = 250;
    bool rangeGiven = false; ///< By --range, and not by the scenario.
    std::string radio = "b11";
    std::string mobility = "waypoint";
    double altitude = 100;
    uint32_t groupSize = 5;
    double groupRadius = 100;
    double blockSize = 100;
    NodeSet standing;
    double minSpeed = 1;
    double maxSpeed = 20;
    double pause = 0;
    bool ownPace = false; ///< Whether attributes of ns-3's model give its speeds or pauses.
    bool steadyState = false;
    std::string traffic = "udp";
    double onTime = 1;
    double offTime = 1;
    double stagger = 1;
    std::string flowTable;
    std::vector<FlowRow> tabledFlows; ///< What that holds, with the nodes numbered as in the run.
    std::string pattern = "pairs";    ///< Or "table".
    uint32_t gateways = 0;            ///< The first so many nodes.
    double gatewayFailure = 0;        ///< When the last of them fails, or 0 for never.
    uint32_t flows = 10;
    double flowLifetime = 0;
    uint32_t packetSize = 64;
    double packetRate = 4;
    double warmup = 30;
    double duration = 60;
    double drain = 3;
    std::string channel;
    bool fastChannel = false;
    bool fillArp = false;
    bool tuneMac = false;
    std::string mobilityTrace;
    std::string mobilityActivity;
    std::string mobilityColumns;
    std::optional<double> traceStart;
    Movement traced;                     ///< What `mobilityTrace` holds.
    std::vector<uint32_t> tracedNumbers; ///< The places of those nodes in the file.
    std::string traceSummary;            ///< How the file was understood.
    std::vector<std::string> warnings;   ///< About the files.
    std::string events;
    std::vector<Outage> outages; ///< What that holds.
    NodeSet churn;
    double upTime = 30;
    double downTime = 10;
    double battery = 0; ///< 0 for none.
    NodeSet selfish;
    double selfishDrop = 1;
    NodeSet subset;
    std::string subsetText;                              ///< The flag subsetAttributes.
    std::map<std::string, std::string> subsetAttributes; ///< By their full names.
    /// Of links with none, one and both of their ends in the subset. BuildWorld() finds them.
    std::optional<std::array<double, 3>> subsetRanges;
    NodeSet leaves; ///< Those of the subset whose IP does not forward, likewise.
    bool coldStart = false;
    uint32_t coldStartPairs = 0;
    bool check = false;
    std::string output;
    std::string flowOutput;
    std::string seriesOutput;
    double seriesInterval = 1;
    std::string delayOutput;
    std::string replayOutput;
    std::string pcap;
    bool progress = false;
    std::string attributes;               ///< The ns-3 attributes set on the command line.
    std::set<std::string> attributeNames; ///< Their names.

    /// When the run ends, in seconds.
    double End() const
    {
        return warmup + duration + drain;
    }
};

/// Reads the command line. Throws a runtime_error that names the flag at fault.
Options ReadOptions(int argc, char* argv[]);

} // namespace compare

#endif
