// SPDX-License-Identifier: MIT

#include "options.h"

#include "flags.h"
#include "movement-file.h"
#include "text.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <unistd.h>

namespace compare
{
namespace
{

using std::runtime_error;

/// The defaults of the scenario `name`, for `nodes` nodes if that is given.
Options
Scenario(const std::string& name, std::optional<uint32_t> nodes)
{
    Options o;
    o.scenario = name;
    if (name == "classic")
    {
        o.nodes = nodes.value_or(o.nodes);
        return o;
    }
    const size_t dash = name.find('-');
    const std::string family = name.substr(0, dash);
    const double n = ParseNumber(name.substr(dash + 1)).value_or(0);
    if ((family != "static" && family != "walk") || n != std::floor(n) || n < 2 || n > MAX_NODES)
    {
        throw runtime_error("--scenario must be classic, static-N or walk-N, with N from 2 to " +
                            std::to_string(MAX_NODES) + ", not " + Quote(name));
    }
    o.nodes = nodes.value_or(static_cast<uint32_t>(n));
    o.width = o.height = 125 * std::sqrt(o.nodes);
    o.minSpeed = family == "walk" ? 1 : 0;
    o.maxSpeed = family == "walk" ? 2 : 0;
    o.flows = std::max(1U, o.nodes / 5);
    o.flowLifetime = 5;
    o.duration = 30;
    return o;
}

/// The movement file's tracks, or the first `nodes` of them.
Movement
ReadTrace(const Flags& flags, std::optional<uint32_t> nodes)
{
    for (const std::string name : {"width", "height", "minSpeed", "maxSpeed", "pause"})
    {
        if (flags.Given(name))
        {
            throw runtime_error("--" + name + " has no effect with --mobilityTrace");
        }
    }
    Movement movement = ReadMovementFile(flags.Path("mobilityTrace"));
    if (nodes && *nodes > movement.size())
    {
        throw runtime_error("--nodes is " + std::to_string(*nodes) + ", but " +
                            flags.Path("mobilityTrace") + " has only " +
                            std::to_string(movement.size()));
    }
    movement.erase(movement.begin() + nodes.value_or(movement.size()), movement.end());
    return movement;
}

} // namespace

Options
ReadOptions(int argc, char* argv[])
{
    const Flags flags(argc, argv);
    auto nodes = flags.Whole("nodes", 2, MAX_NODES);
    Movement traced;
    if (!flags.Path("mobilityTrace").empty())
    {
        traced = ReadTrace(flags, nodes);
        nodes = traced.size();
    }

    Options o = Scenario(flags.Text("scenario"), nodes);
    o.protocol = flags.Choice("protocol", {"bmlrp", "aodv", "olsr", "dsdv", "dsr"});
    o.width = flags.Number("width", 1, 1e7).value_or(o.width);
    o.height = flags.Number("height", 0, 1e7).value_or(o.height);
    o.range = flags.Number("range", 1, 1e7).value_or(o.range);
    o.maxSpeed = flags.Number("maxSpeed", 0, 1e4).value_or(o.maxSpeed);
    o.minSpeed = flags.Number("minSpeed", 0, 1e4).value_or(std::min(o.minSpeed, o.maxSpeed));
    o.pause = flags.Number("pause", 0, 1e6).value_or(o.pause);
    o.flows = flags.Whole("flows", 0, 1000000).value_or(o.flows);
    o.flowLifetime = flags.Number("flowLifetime", 0, 1e6).value_or(o.flowLifetime);
    o.packetSize = flags.Whole("packetSize", 1, 65507).value_or(o.packetSize);
    o.packetRate = flags.Number("packetRate", 0.001, 1e5).value_or(o.packetRate);
    o.warmup = flags.Number("warmup", 0, 1e6).value_or(o.warmup);
    o.duration = flags.Number("duration", 1, 1e6).value_or(o.duration);
    o.channel = flags.Choice("channel", {"disk", "fading"});
    o.fillArp = flags.Switch("fillArp").value_or(false);
    o.mobilityTrace = flags.Path("mobilityTrace");
    o.traced = std::move(traced);
    o.coldStart = flags.Switch("coldStart").value_or(false);
    o.coldStartPairs = flags.Whole("coldStartPairs", 0, UINT32_MAX).value_or(0);
    o.check = flags.Switch("check").value_or(false);
    o.output = flags.Path("output") == "-" ? "" : flags.Path("output");
    o.pcap = flags.Path("pcap");
    o.progress = flags.Switch("progress").value_or(isatty(STDERR_FILENO) != 0);
    o.attributes = flags.Attributes();

    if (o.minSpeed > o.maxSpeed)
    {
        throw runtime_error("--minSpeed (" + FormatNumber(o.minSpeed) + ") is above --maxSpeed (" +
                            FormatNumber(o.maxSpeed) + ")");
    }
    const auto isStill = [](const Track& track) { return track.IsStill(); };
    const bool still =
        o.traced.empty() ? o.maxSpeed == 0 : std::all_of(o.traced.begin(), o.traced.end(), isStill);
    if (o.coldStart && !still)
    {
        throw runtime_error("--coldStart needs nodes that stand still, as in static-N");
    }
    return o;
}

} // namespace compare
