// SPDX-License-Identifier: MIT

#include "options.h"

#include "../../bridge/movement-file.h"
#include "../../meter/text.h"
#include "../world/gateways.h"
#include "../world/ns3-mobility.h"
#include "flags.h"
#include "library.h"
#include "scenarios.h"
#include "studies.h"

#include <algorithm>
#include <stdexcept>
#include <unistd.h>

namespace compare
{
namespace
{

using std::runtime_error;

/// ns-3's default, in bytes of payload.
constexpr uint32_t TCP_SEGMENT = 536;
/// The most that fits an IP packet beside TCP's longest header.
constexpr uint32_t LONGEST_TCP_SEGMENT = 65455;
/// Each gateway's wire has a subnet 172.16.i.0.
constexpr uint32_t MAX_GATEWAYS = 256;
/// The most rows in a time series.
constexpr double MAX_INTERVALS = 1e6;

void
ReadTimes(const Flags& flags, Options& o)
{
    o.warmup = flags.Number("warmup", 0, 1e6).value_or(o.warmup);
    o.duration = flags.Number("duration", 1, 1e6).value_or(o.duration);
    o.drain = flags.Number("drain", 0, 1e6).value_or(o.drain);
}

/// The scenario, for the nodes that the movement file has during the run or the first `nodes` of
/// them.
Options
TracedScenario(const Flags& flags, std::optional<uint32_t> nodes)
{
    RefuseVoid(flags,
               {"width", "height", "minSpeed", "maxSpeed", "pause", "mobility", "standing"},
               "with --mobilityTrace");
    Options o = Scenario(flags.Text("scenario"), nodes);
    ReadTimes(flags, o);
    const std::string path = flags.Path("mobilityTrace");
    const auto start = flags.Number("traceStart", 0, 1e10);
    const std::string activity = flags.Path("mobilityActivity");
    const std::string columns = flags.Given("mobilityColumns") ? flags.Text("mobilityColumns") : "";
    MovementFile file = ReadMovementFile(path, activity, columns, start, o.End());
    const size_t count = nodes.value_or(file.nodes.size());
    if (count > file.nodes.size())
    {
        throw runtime_error("--nodes is " + std::to_string(count) + ", but " + path + " has only " +
                            std::to_string(file.nodes.size()) + " during the run");
    }
    if (count < 2 || count > MAX_NODES)
    {
        throw runtime_error("movement file " + path + ": a run needs 2 to " +
                            std::to_string(MAX_NODES) + " nodes, and it has " +
                            std::to_string(count));
    }

    o = Scenario(o.scenario, count);
    o.mobilityTrace = path;
    o.mobilityActivity = activity;
    o.mobilityColumns = columns;
    o.traceStart = start;
    o.traceSummary = std::move(file.summary);
    o.warnings = std::move(file.warnings);
    for (size_t i = 0; i < count; ++i)
    {
        const Mover mover = std::move(file.nodes[i]);
        o.traced.emplace_back(mover);
        o.tracedNumbers.push_back(mover.number);
    }
    return o;
}

void
ReadMobility(const Flags& flags, Options& o)
{
    const bool typed = IsTypeName(flags.Text("mobility"));
    o.mobility = typed
                     ? flags.Text("mobility")
                     : flags.Choice("mobility",
                                    {"waypoint", "gauss-markov", "motorway", "group", "manhattan"},
                                    o.mobility);
    const ModelTraits model = typed ? TraitsOf(o) : ModelTraits{};
    o.ownPace = model.ownSpeed || model.ownPause || (typed && !model.hasSpeed);
    o.blockSize = flags.Number("blockSize", 1, 1e7).value_or(o.blockSize);
    o.width = flags.Number("width", 1, 1e7).value_or(o.width);
    o.height = flags.Number("height", 0, 1e7).value_or(o.height);
    o.altitude = flags.Number("altitude", 0, 1e7).value_or(o.altitude);
    o.groupSize = flags.Whole("groupSize", 1, MAX_NODES).value_or(o.groupSize);
    o.groupRadius = flags.Number("groupRadius", 0, 1e7).value_or(o.groupRadius);
    o.maxSpeed = flags.Number("maxSpeed", 0, 1e4).value_or(o.maxSpeed);
    o.minSpeed = flags.Number("minSpeed", 0, 1e4).value_or(std::min(o.minSpeed, o.maxSpeed));
    o.pause = flags.Number("pause", 0, 1e6).value_or(o.pause);

    if (o.minSpeed > o.maxSpeed)
    {
        throw runtime_error("--minSpeed (" + FormatNumber(o.minSpeed) + ") is above --maxSpeed (" +
                            FormatNumber(o.maxSpeed) + ")");
    }
    if (typed && (!model.hasSpeed || model.ownSpeed))
    {
        RefuseVoid(flags, {"minSpeed", "maxSpeed"}, "where the model has a speed of its own");
        // Or else a scenario of still nodes would hold them.
        o.maxSpeed = std::max(o.maxSpeed, 1.0);
    }
    if (typed && (model.ownPause || (!model.hasPause && o.pause > 0)))
    {
        RefuseVoid(flags, {"pause"}, "where the model has no pause, or one of its own");
    }
    if (o.mobility != "manhattan")
    {
        RefuseVoid(flags, {"blockSize"}, "without --mobility=manhattan");
    }
    if (o.mobility != "gauss-markov" && !model.flies)
    {
        RefuseVoid(flags, {"altitude"}, "without --mobility=gauss-markov or another model in 3D");
        o.altitude = 0;
    }
    if (o.mobility != "group")
    {
        RefuseVoid(flags, {"groupSize", "groupRadius"}, "without --mobility=group");
    }
    if (o.pause > 0 && (o.mobility == "gauss-markov" || o.mobility == "motorway"))
    {
        RefuseVoid(flags, {"pause"}, "with --mobility=" + o.mobility);
    }
    if (o.mobility == "motorway")
    {
        RefuseVoid(flags, {"height"}, "with --mobility=motorway");
        o.height = MOTORWAY_LANES * LANE_WIDTH;
    }
}

void
ReadSteadyState(const Flags& flags, Options& o)
{
    const bool waypoints = o.traced.empty() && (o.mobility == "waypoint" || o.mobility == "group");
    o.steadyState = flags.Switch("steadyState").value_or(o.steadyState && waypoints);
    if (o.steadyState && !waypoints)
    {
        RefuseVoid(flags,
                   {"steadyState"},
                   o.traced.empty() ? "with --mobility=" + o.mobility : "with --mobilityTrace");
    }
    if (o.steadyState && o.maxSpeed > 0 && std::isinf(o.maxSpeed / o.minSpeed))
    {
        throw runtime_error("random waypoints have no steady state with --minSpeed=0, where nodes "
                            "slow down for ever; raise it, or set --steadyState=0");
    }
}

void
ReadTraffic(const Flags& flags, Options& o)
{
    o.traffic = flags.Choice("traffic", {"udp", "poisson", "on-off", "tcp"}, o.traffic);
    o.pattern = flags.Choice("pattern", {"pairs", "all-to-one"}, o.pattern);
    const bool tcp = o.traffic == "tcp";
    const bool toOne = o.pattern == "all-to-one";
    o.flows = flags.Whole("flows", 0, MAX_FLOWS).value_or(toOne ? o.nodes - 1 : o.flows);
    o.flowLifetime =
        flags.Number("flowLifetime", 0, 1e6).value_or(tcp || toOne ? 0 : o.flowLifetime);
    o.packetSize = flags.Whole("packetSize", 1, tcp ? LONGEST_TCP_SEGMENT : 65507)
                       .value_or(tcp ? TCP_SEGMENT : o.packetSize);
    o.packetRate = flags.Number("packetRate", 0.001, 1e5).value_or(o.packetRate);
    o.onTime = flags.Number("onTime", 0.001, 1e6).value_or(o.onTime);
    o.offTime = flags.Number("offTime", 0, 1e6).value_or(o.offTime);
    ReadTimes(flags, o);
    o.stagger = flags.Number("stagger", 0, o.duration).value_or(o.stagger);

    if (o.traffic != "on-off")
    {
        RefuseVoid(flags, {"onTime", "offTime"}, "without --traffic=on-off");
    }
    if (o.flowLifetime > 0 && (tcp || toOne))
    {
        RefuseVoid(flags, {"flowLifetime"}, tcp ? "with TCP traffic" : "with --pattern=all-to-one");
    }
    if (tcp)
    {
        RefuseVoid(flags, {"packetRate"}, "with TCP traffic");
    }
    if (tcp && o.protocol == "dsr")
    {
        throw runtime_error("TCP traffic cannot be measured under --protocol=dsr, which takes "
                            "the segments before IP sees them");
    }
}

void
ReadGateways(const Flags& flags, Options& o)
{
    const uint32_t most = std::min(o.nodes - 1, MAX_GATEWAYS);
    o.gateways = flags.Whole("gateways", 0, most).value_or(std::min(o.gateways, most));
    o.gatewayFailure = flags.Number("gatewayFailure", 0, o.End()).value_or(0);
    if (o.gateways < 2 && o.gatewayFailure > 0)
    {
        throw runtime_error("--gatewayFailure needs at least two --gateways");
    }
    if (o.gateways > 0 && o.pattern != "pairs")
    {
        RefuseVoid(flags, {"pattern"}, "with gateways");
    }
    if (o.gateways > 0 && !CanAnnounce(o.protocol))
    {
        throw runtime_error("--protocol=" + o.protocol +
                            " cannot announce a network; with gateways use bmlrp or olsr, or give "
                            "your own protocol the attribute " +
                            ANNOUNCED_NETWORK);
    }
}

void
ReadOutputs(const Flags& flags, Options& o)
{
    o.output = flags.Path("output") == "-" ? "" : flags.Path("output");
    o.flowOutput = flags.Path("flowOutput");
    o.seriesOutput = flags.Path("seriesOutput");
    o.seriesInterval = flags.Number("seriesInterval", 0.001, 1e6).value_or(o.seriesInterval);
    o.delayOutput = flags.Path("delayOutput");
    o.replayOutput = flags.Path("replayOutput");
    o.pcap = flags.Path("pcap");
    o.progress = flags.Switch("progress").value_or(isatty(STDERR_FILENO) != 0);

    if (o.seriesOutput.empty())
    {
        RefuseVoid(flags, {"seriesInterval"}, "without --seriesOutput");
    }
    else if (o.End() / o.seriesInterval > MAX_INTERVALS)
    {
        throw runtime_error("--seriesInterval must be at least " +
                            FormatNumber(o.End() / MAX_INTERVALS) + " for a run of this length");
    }
}

bool
StandsStill(const Options& o)
{
    const auto isStill = [](const Track& track) {
        return track.IsStill() && std::isinf(track.OnUntil(0));
    };
    return o.traced.empty() ? o.maxSpeed == 0
                            : std::all_of(o.traced.begin(), o.traced.end(), isStill);
}

bool
LeavesTheGround(const Options& o)
{
    const auto flies = [](const Track& track) {
        const auto aloft = [](const Leg& leg) { return leg.position.z != 0; };
        return std::any_of(track.Legs().begin(), track.Legs().end(), aloft);
    };
    return o.altitude > 0 || std::any_of(o.traced.begin(), o.traced.end(), flies);
}

} // namespace

Options
ReadOptions(int argc, char* argv[])
{
    const Flags flags(argc, argv);
    const auto nodes = flags.Whole("nodes", 2, MAX_NODES);
    const bool traced = !flags.Path("mobilityTrace").empty();
    if (!traced)
    {
        RefuseVoid(flags,
                   {"mobilityActivity", "mobilityColumns", "traceStart"},
                   "without --mobilityTrace");
    }

    Options o = traced ? TracedScenario(flags, nodes) : Scenario(flags.Text("scenario"), nodes);
    o.protocol =
        IsTypeName(flags.Text("protocol"))
            ? flags.Text("protocol")
            : flags.Choice("protocol", {"bmlrp", "aodv", "olsr", "dsdv", "dsr", "hwmp", "oracle"});
    o.load = flags.Path("load");
    o.range = flags.Number("range", 1, MAX_RANGE).value_or(o.range);
    o.rangeGiven = flags.Given("range");
    o.radio = flags.Choice("radio", {"b11", "b2", "a6", "g", "n", "p", "default"}, o.radio);
    o.channel = flags.Choice("channel", {"disk", "fading", "friis", "log-distance", "two-ray"});
    o.fillArp = flags.Switch("fillArp").value_or(false);
    o.tuneMac = flags.Switch("tuneMac").value_or(false);
    o.coldStart = flags.Switch("coldStart").value_or(false);
    o.coldStartPairs = flags.Whole("coldStartPairs", 0, UINT32_MAX).value_or(0);
    o.check = flags.Switch("check").value_or(false);
    o.attributes = flags.Attributes();
    o.attributeNames = flags.AttributeNames();
    ReadMobility(flags, o);
    ReadSteadyState(flags, o);
    ReadTraffic(flags, o);
    ReadGateways(flags, o);
    ReadStudies(flags, o);
    ReadOutputs(flags, o);

    // Fading leaves nothing to skip. Nodes that a file moves along exactly one range apart are in
    // or out of range by rounding, which depends on how often they are asked for their positions.
    const bool same = o.channel != "fading" && (o.traced.empty() || StandsStill(o));
    o.fastChannel = flags.Switch("fastChannel").value_or(same);

    if (o.coldStart && !StandsStill(o))
    {
        throw runtime_error("--coldStart needs nodes that stand still, as in static-N");
    }
    if (o.channel == "two-ray" && LeavesTheGround(o))
    {
        throw runtime_error("--channel=two-ray has one range only if all nodes are on the ground; "
                            "use --channel=friis");
    }
    return o;
}

} // namespace compare
