// SPDX-License-Identifier: MIT

#include "scenarios.h"

#include "../../meter/text.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace compare
{
namespace
{

/// Sets up static-N, walk-N or fast-N.
void
Scale(Options& o, std::optional<uint32_t> nodes)
{
    const size_t dash = o.scenario.find('-');
    const std::string family = o.scenario.substr(0, dash);
    const double n = ParseNumber(o.scenario.substr(dash + 1)).value_or(0);
    if ((family != "static" && family != "walk" && family != "fast") || n != std::floor(n) ||
        n < 2 || n > MAX_NODES)
    {
        throw std::runtime_error(
            "--scenario must be broch, congested, dense, gateway, sparse, tcp, classic, "
            "static-N, walk-N or fast-N, with N from 2 to " +
            std::to_string(MAX_NODES) + ", not " + Quote(o.scenario));
    }
    o.nodes = nodes.value_or(static_cast<uint32_t>(n));
    o.width = o.height = 125 * std::sqrt(o.nodes);
    o.minSpeed = family == "walk" ? 1 : 0;
    o.maxSpeed = family == "walk" ? 2 : 0;
    o.flows = std::max(1U, o.nodes / 5);
    o.flowLifetime = 5;
    o.duration = 30;
    if (family == "fast")
    {
        o.minSpeed = 10;
        o.maxSpeed = 20;
        o.steadyState = true;
        o.flows = 20;
        o.flowLifetime = 10;
        o.warmup = 90;
    }
}

} // namespace

Options
Scenario(const std::string& name, std::optional<uint32_t> nodes)
{
    Options o;
    o.scenario = name;
    if (name == "broch")
    {
        o.radio = "b2";
        o.flows = 20;
        o.packetSize = 512;
        o.duration = 900;
    }
    else if (name == "dense")
    {
        o.nodes = 60;
        o.width = o.height = 400;
        o.maxSpeed = 10;
        o.radio = "b2";
        o.duration = 30;
    }
    else if (name == "sparse")
    {
        o.range = 110;
    }
    else if (name == "congested")
    {
        o.packetRate = 80;
        o.packetSize = 512;
        o.duration = 20;
    }
    else if (name == "tcp")
    {
        o.traffic = "tcp";
        o.flows = 3;
        o.duration = 20;
    }
    else if (name == "gateway")
    {
        o.gateways = 2;
    }
    else if (name != "classic")
    {
        Scale(o, nodes);
    }
    o.nodes = nodes.value_or(o.nodes);
    return o;
}

} // namespace compare
