// SPDX-License-Identifier: MIT

#include "draws.h"

#include "../../meter/topology.h"

#include "ns3/random-variable-stream.h"

#include <algorithm>
#include <cmath>

namespace compare
{
namespace
{

/// A number from 0 to `count` - 1. GetInteger() differs between versions of ns-3.
size_t
Below(ns3::UniformRandomVariable& random, size_t count)
{
    return static_cast<size_t>(random.GetValue(0, count));
}

/// Draws the pairs of one flow.
class Pairs
{
  public:
    /// Both references must outlive this.
    Pairs(const Options& options, const Movement& movement, uint32_t flow)
        : m_options(options),
          m_movement(movement),
          m_flow(flow),
          m_random(Stream(Purpose::FLOW, flow)),
          m_offset(m_random->GetValue(0, 1))
    {
    }

    /// Seconds from the start of the traffic to that of the flow.
    double Offset() const
    {
        return m_offset;
    }

    /// The flow from `time` on, until an end of its pair leaves; none if too few nodes are there.
    std::optional<Flow> Draw(double time)
    {
        const Options& o = m_options;
        std::vector<uint32_t> there;
        for (uint32_t node = o.gateways; node < o.nodes && o.pattern == "pairs"; ++node)
        {
            if (m_movement[node].IsOn(time))
            {
                there.push_back(node);
            }
        }
        Pair pair{1 + m_flow % (o.nodes - 1), 0};
        if (o.pattern == "pairs")
        {
            if (there.size() < (o.gateways > 0 ? 1 : 2))
            {
                return std::nullopt;
            }
            const size_t from = Below(*m_random, there.size());
            pair = o.gateways == 0
                       ? Pair{there[from],
                              there[(from + 1 + Below(*m_random, there.size() - 1)) % there.size()]}
                   : m_flow % 2 == 0 ? Pair{there[from], o.nodes}
                                     : Pair{o.nodes, there[from]};
        }
        double end = o.warmup + o.duration;
        for (const uint32_t node : {pair.from, pair.to})
        {
            end = node < o.nodes ? std::min(end, m_movement[node].OnUntil(time)) : end;
        }
        return end > time ? std::optional(Flow{m_flow, pair, time, end}) : std::nullopt;
    }

  private:
    const Options& m_options;                      ///< The run's.
    const Movement& m_movement;                    ///< Tells who is there.
    uint32_t m_flow;                               ///< Its number.
    ns3::Ptr<ns3::UniformRandomVariable> m_random; ///< Its stream.
    double m_offset;                               ///< See Offset().
};

void
AddTcpFlow(const Options& o, Pairs pairs, Plan& plan)
{
    for (double time = o.warmup + pairs.Offset(); time < o.warmup + o.duration;)
    {
        const auto flow = pairs.Draw(time);
        if (flow)
        {
            plan.flows.push_back(*flow);
        }
        time = flow ? flow->end : time + 1;
    }
}

void
AddUdpFlow(const Options& o, Pairs pairs, Plan& plan)
{
    std::optional<Flow> flow;
    double generation = -1;
    for (uint64_t i = 0; pairs.Offset() + i / o.packetRate < o.duration; ++i)
    {
        const double age = i / o.packetRate;
        const double time = o.warmup + pairs.Offset() + age;
        const double due = o.flowLifetime > 0 ? std::floor(age / o.flowLifetime) : 0;
        if (!flow || due != generation || time >= flow->end)
        {
            if (flow)
            {
                plan.flows.back().end = std::min(flow->end, time);
            }
            generation = due;
            if (!(flow = pairs.Draw(time)))
            {
                continue;
            }
            plan.flows.push_back(*flow);
        }
        plan.packets.push_back({time, static_cast<uint32_t>(plan.flows.size() - 1)});
    }
}

} // namespace

ns3::Ptr<ns3::UniformRandomVariable>
Stream(Purpose purpose, uint32_t index)
{
    auto random = ns3::CreateObject<ns3::UniformRandomVariable>();
    random->SetStream(index * static_cast<int64_t>(Purpose::COUNT) + static_cast<int64_t>(purpose));
    return random;
}

Plan
DrawTraffic(const Options& o, const Movement& movement)
{
    Plan plan;
    for (uint32_t flow = 0; flow < o.flows; ++flow)
    {
        (o.traffic == "tcp" ? AddTcpFlow : AddUdpFlow)(o, Pairs(o, movement, flow), plan);
    }
    std::stable_sort(plan.packets.begin(),
                     plan.packets.end(),
                     [](const Sending& a, const Sending& b) { return a.time < b.time; });
    return plan;
}

std::vector<Pair>
DrawConnectedPairs(const Options& o, const Movement& movement)
{
    const auto random = Stream(Purpose::PAIRS, 0);
    Topology topology = TopologyOf(movement, o.range);
    std::vector<Pair> pairs;
    for (uint32_t from = 0; from < o.nodes; ++from)
    {
        const auto hops = topology.HopsFrom(0, from);
        for (uint32_t to = 0; to < o.nodes; ++to)
        {
            if (to != from && hops[to] != UNREACHABLE)
            {
                pairs.push_back({from, to});
                std::swap(pairs.back(), pairs[Below(*random, pairs.size())]);
            }
        }
    }
    if (o.coldStartPairs != 0 && o.coldStartPairs < pairs.size())
    {
        pairs.resize(o.coldStartPairs);
    }
    return pairs;
}

} // namespace compare
