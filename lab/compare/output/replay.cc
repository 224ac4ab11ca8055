// SPDX-License-Identifier: MIT

#include "replay.h"

#include "../../meter/marks.h"
#include "../../meter/radios.h"
#include "../../meter/text.h"

#include "ns3/bmlrp-routing-protocol.h"
#include "ns3/output-stream-wrapper.h"
#include "ns3/simulator.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

#include <sstream>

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

} // namespace

Replay::Replay(const World& world)
    : m_world(world),
      m_levels(world.nodes.GetN())
{
    for (uint32_t i = 0; i < world.radios.GetN(); ++i)
    {
        const auto radio = DynamicCast<WifiNetDevice>(world.radios.Get(i));
        const auto sends = MakeBoundCallback(&Sends, this, i);
        const auto receives = MakeBoundCallback(&Receives, this, i);
        NS_ABORT_UNLESS(radio->GetPhy()->TraceConnectWithoutContext("PhyTxBegin", sends));
        // To its radio, what a mesh point relays is for another host.
        const char* source = CarriesIp(radio) ? "MacRx" : "MacPromiscRx";
        NS_ABORT_UNLESS(radio->GetMac()->TraceConnectWithoutContext(source, receives));
    }
}

void
Replay::Sends(Replay* self, uint32_t node, Ptr<const Packet> frame, double)
{
    if (const auto number = NumberOf(*frame); number && *number < UNMEASURED)
    {
        self->m_senders[*number] = node;
    }
}

void
Replay::Receives(Replay* self, uint32_t node, Ptr<const Packet> packet)
{
    const auto sender = self->m_senders.find(NumberOf(*packet).value_or(UNMEASURED));
    if (sender != self->m_senders.end() && sender->second != node)
    {
        self->m_hops[sender->first].push_back({Now().GetSeconds(), sender->second, node});
    }
}

Replay::Levels
Replay::LevelsOf(uint32_t node) const
{
    const auto routing = m_world.nodes.Get(node)->GetObject<bmlrp::RoutingProtocol>();
    std::stringstream table;
    if (routing)
    {
        routing->PrintRoutingTable(Create<OutputStreamWrapper>(&table));
    }
    Levels levels;
    for (std::string line; std::getline(table, line);)
    {
        if (line.rfind("Level ", 0) == 0)
        {
            levels.emplace_back();
        }
        else if (line.find("(link)") != std::string::npos)
        {
            const Ipv4Address other(line.substr(2, line.find(' ', 2) - 2).c_str());
            if (const uint32_t index = other.Get() - m_world.AddressOf(0).Get();
                index < m_levels.size())
            {
                Add(levels.back(), to_string(index));
            }
        }
    }
    return levels;
}

void
Replay::Sample(double airtime)
{
    const std::string now = Rounded(Now().GetSeconds());
    m_airtime.push_back(Array({now, Rounded(airtime)}));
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
    for (const Fate& fate : ledger.Fates())
    {
        std::vector<std::string> hops;
        if (const auto found = m_hops.find(packets.size()); found != m_hops.end())
        {
            for (const Hop& hop : found->second)
            {
                hops.push_back(Array({Rounded(hop.time), to_string(hop.from), to_string(hop.to)}));
            }
        }
        const auto [time, flow] = fate.sending;
        const Pair pair = ledger.Flows()[flow].pair;
        const std::string arrival = fate.copies > 0 ? Rounded(time + fate.delayMs / 1000) : "null";
        packets.push_back(
            Array({Rounded(time), to_string(pair.from), to_string(pair.to), arrival, Array(hops)}));
    }
    return R"({"format":1,"range":)" + Rounded(o.range) + R"(,"warmup":)" + Rounded(o.warmup) +
           R"(,"end":)" + Rounded(o.End()) + R"(,"nodes":)" + Array(nodes) + R"(,"packets":)" +
           Array(packets) + R"(,"airtime":)" + Array(m_airtime) + R"(,"levels":)" +
           Array(m_changes) + "}\n";
}

} // namespace compare
