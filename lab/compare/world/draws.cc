// SPDX-License-Identifier: MIT

#include "draws.h"

#include "links.h"

#include "ns3/random-variable-stream.h"

#include <algorithm>
#include <cmath>

namespace compare
{
namespace
{

/// Draws the times of one flow's packets, in seconds from its start.
class Ages
{
  public:
    /// `options` must outlive this.
    Ages(const Options& options, uint32_t flow, double rate)
        : m_options(options),
          m_rate(rate),
          m_random(options.traffic == "udp" ? nullptr : Stream(Draw::GAPS, flow))
    {
        if (options.traffic == "on-off")
        {
            // It starts as it would be found at any later moment.
            const bool on =
                m_random->GetValue(0, options.onTime + options.offTime) < options.onTime;
            m_waited = on ? 0 : Exponential(*m_random, options.offTime);
            m_burstEnd = Exponential(*m_random, options.onTime);
        }
    }

    /// That of the next packet.
    double Next()
    {
        if (m_options.traffic == "poisson")
        {
            return m_waited += Exponential(*m_random, 1 / m_rate);
        }
        const double busy = m_count++ / m_rate;
        while (busy >= m_burstEnd)
        {
            m_waited += Exponential(*m_random, m_options.offTime);
            m_burstEnd += Exponential(*m_random, m_options.onTime);
        }
        return busy + m_waited;
    }

  private:
    const Options& m_options;                      ///< The run's.
    double m_rate;                                 ///< Packets a second, while it is on.
    ns3::Ptr<ns3::UniformRandomVariable> m_random; ///< Null at a constant rate.
    uint64_t m_count = 0;                          ///< The packets so far.
    double m_waited = 0;                           ///< The random gaps so far.
    double m_burstEnd = INFINITY;                  ///< On a clock that stands still during those.
};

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
          m_row(options.tabledFlows.empty() ? FlowRow{} : options.tabledFlows[flow]),
          m_offset(m_row.start ? *m_row.start - options.warmup
                               : m_random->GetValue(0, options.stagger))
    {
    }

    /// Seconds from the start of the traffic to the end of the flow.
    double Limit() const
    {
        // Rounding must not add a packet at the very time of the stop.
        return std::min(m_options.duration,
                        m_row.stop.value_or(INFINITY) - m_options.warmup - 1e-9);
    }

    /// The times of its packets.
    Ages Timing() const
    {
        return {m_options, m_flow, m_row.rate.value_or(m_options.packetRate)};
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
        Pair pair = o.pattern == "table" ? Pair{m_row.source, m_row.destination}
                                         : Pair{1 + m_flow % (o.nodes - 1), 0};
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
        double end = std::min(o.warmup + o.duration, m_row.stop.value_or(INFINITY));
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
    FlowRow m_row;                                 ///< Empty without a table.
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
    Ages ages = pairs.Timing();
    for (double age = ages.Next(); pairs.Offset() + age < pairs.Limit(); age = ages.Next())
    {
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

int64_t
StreamNumber(Draw draw, uint32_t index)
{
    return (static_cast<int64_t>(draw) + 1) << 40 | static_cast<int64_t>(index) << 8;
}

ns3::Ptr<ns3::UniformRandomVariable>
Stream(Draw draw, uint32_t index)
{
    auto random = ns3::CreateObject<ns3::UniformRandomVariable>();
    random->SetStream(StreamNumber(draw, index));
    return random;
}

size_t
Below(ns3::UniformRandomVariable& random, size_t count)
{
    return static_cast<size_t>(random.GetValue(0, count));
}

double
Exponential(ns3::UniformRandomVariable& random, double mean)
{
    return -mean * std::log1p(-random.GetValue(0, 1));
}

uint32_t
PacketSize(const Options& o, const Flow& flow)
{
    return o.tabledFlows.empty() ? o.packetSize
                                 : o.tabledFlows[flow.number].size.value_or(o.packetSize);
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
    Topology topology = TopologyOf(o, movement);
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
