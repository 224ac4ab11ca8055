// SPDX-License-Identifier: MIT

#include "replay.h"

#include "../../meter/text.h"

#include "ns3/bmlrp-routing-protocol.h"
#include "ns3/simulator.h"

#include <cmath>

namespace compare
{

using namespace ns3;
using std::to_string;

namespace
{

/// Appends to the items of a JSON array.
void
Add(std::string& items, const std::string& item)
{
    items += (items.empty() ? "" : ",") + item;
}

std::string
Array(const std::vector<std::string>& items)
{
    std::string text;
    for (const std::string& item : items)
    {
        Add(text, item);
    }
    return "[" + text + "]";
}

/// To the millisecond or the millimetre.
std::string
Rounded(double value)
{
    return FormatNumber(std::round(value * 1000) / 1000);
}

/// To the microsecond, which tells a packet's hops apart.
std::string
Exact(double seconds)
{
    return FormatNumber(std::round(seconds * 1e6) / 1e6);
}

std::string
NodeJson(const Track& track, double end)
{
    std::vector<std::string> path;
    const auto add = [&](double time, const Vector& at) {
        path.push_back(Array({Rounded(time), Rounded(at.x), Rounded(at.y), Rounded(at.z)}));
    };
    const Leg* before = nullptr;
    for (const Leg& leg : track.Legs())
    {
        if (leg.start >= end)
        {
            break;
        }
        const Vector reached =
            before ? before->position + Scaled(before->velocity, leg.start - before->start)
                   : leg.position;
        if (SquaredDistance(reached, leg.position) > 1e-6)
        {
            add(leg.start, reached); // A jump.
        }
        add(leg.start, leg.position);
        before = &leg;
    }
    add(end, track.At(end));
    std::vector<std::string> lifetimes;
    for (const auto& [on, off] : track.Lifetimes())
    {
        lifetimes.push_back(Array({Rounded(on), Rounded(std::min(off, end + 1))}));
    }
    return R"({"path":)" + Array(path) + R"(,"on":)" + Array(lifetimes) + "}";
}

/// The reasons are the meter's own words, so they need no escapes.
std::string
LossJson(uint32_t number, const Loss& loss, const Trails::Trail& trail)
{
    std::vector<std::string> tried;
    if (const auto found = trail.unreached.find(loss.node); found != trail.unreached.end())
    {
        for (const uint32_t node : found->second)
        {
            tried.push_back(to_string(node));
        }
    }
    const std::string reason = '"' + std::string(loss.reason) + '"';
    return Array({to_string(number), Exact(loss.time), to_string(loss.node), reason, Array(tried)});
}

} // namespace

Replay::Replay(const World& world)
    : m_world(world),
      m_trails(world),
      m_levels(world.nodes.GetN())
{
    for (uint32_t node = 0; node < world.nodes.GetN(); ++node)
    {
        if (world.nodes.Get(node)->GetObject<bmlrp::RoutingProtocol>())
        {
            const uint32_t bits = bmlrp::RoutingProtocol::GetIdentifier(world.AddressOf(node));
            m_identifiers.push_back(to_string(bits));
        }
    }
}

Replay::Levels
Replay::LevelsOf(uint32_t node) const
{
    Levels levels;
    if (const auto routing = m_world.nodes.Get(node)->GetObject<bmlrp::RoutingProtocol>())
    {
        for (const auto& links : routing->GetLinks())
        {
            levels.emplace_back();
            for (const Ipv4Address other : links)
            {
                if (const uint32_t index = other.Get() - m_world.AddressOf(0).Get();
                    index < m_levels.size())
                {
                    Add(levels.back(), to_string(index));
                }
            }
        }
    }
    return levels;
}

void
Replay::Sample(double airtime)
{
    const std::string now = Exact(Now().GetSeconds());
    m_airtime.push_back(Array({now, Exact(airtime)}));
    for (uint32_t node = 0; node < m_levels.size(); ++node)
    {
        Levels levels = LevelsOf(node);
        levels.resize(std::max(levels.size(), m_levels[node].size()));
        m_levels[node].resize(levels.size());
        for (size_t level = 0; level < levels.size(); ++level)
        {
            if (levels[level] != m_levels[node][level])
            {
                m_changes.push_back(
                    Array({now, to_string(node), to_string(level), Array({levels[level]})}));
            }
        }
        m_levels[node] = std::move(levels);
    }
}

std::string
Replay::Json(const Options& o, const Movement& movement, const Ledger& ledger) const
{
    std::vector<std::string> nodes;
    for (const Track& track : movement)
    {
        nodes.push_back(NodeJson(track, o.End()));
    }
    std::vector<std::string> packets;
    std::vector<std::string> flows;
    std::vector<std::string> losses;
    std::vector<std::string> upperHops;
    for (const Fate& fate : ledger.Fates())
    {
        const uint32_t number = packets.size();
        const Trails::Trail& trail = m_trails.Of(number);
        std::vector<std::string> hops;
        for (const Trails::Hop& hop : trail.hops)
        {
            if (hop.upper)
            {
                upperHops.push_back(Array({to_string(number), to_string(hops.size())}));
            }
            hops.push_back(Array({Exact(hop.time), to_string(hop.from), to_string(hop.to)}));
        }
        if (fate.loss)
        {
            losses.push_back(LossJson(number, *fate.loss, trail));
        }
        const auto [time, flow] = fate.sending;
        const Pair pair = ledger.Flows()[flow].pair;
        const std::string arrival = fate.copies > 0 ? Exact(time + fate.delayMs / 1000) : "null";
        packets.push_back(
            Array({Exact(time), to_string(pair.from), to_string(pair.to), arrival, Array(hops)}));
        flows.push_back(to_string(ledger.Flows()[flow].number));
    }
    const std::pair<const char*, std::string> entries[] = {
        {"format", "2"},
        {"range", Rounded(o.range)},
        {"warmup", Exact(o.warmup)},
        {"duration", Exact(o.duration)},
        {"end", Exact(o.End())},
        {"nodes", Array(nodes)},
        {"identifiers", Array(m_identifiers)},
        {"packets", Array(packets)},
        {"flows", Array(flows)},
        {"losses", Array(losses)},
        {"upperHops", Array(upperHops)},
        {"airtime", Array(m_airtime)},
        {"levels", Array(m_changes)},
    };
    std::string json;
    for (const auto& [key, value] : entries)
    {
        Add(json, '"' + std::string(key) + "\":" + value);
    }
    return "{" + json + "}\n";
}

} // namespace compare
