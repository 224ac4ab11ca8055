// SPDX-License-Identifier: MIT

#include "draws.h"

#include "topology.h"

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

Pair
DrawPair(const Options& o, uint32_t flow, ns3::UniformRandomVariable& random)
{
    if (o.pattern == "all-to-one")
    {
        return {1 + flow % (o.nodes - 1), 0};
    }
    if (o.gateways > 0)
    {
        const uint32_t node = o.gateways + Below(random, o.nodes - o.gateways);
        return flow % 2 == 0 ? Pair{node, o.nodes} : Pair{o.nodes, node};
    }
    const uint32_t from = Below(random, o.nodes);
    return {from, static_cast<uint32_t>((from + 1 + Below(random, o.nodes - 1)) % o.nodes)};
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
DrawTraffic(const Options& o)
{
    Plan plan;
    const double end = o.warmup + o.duration;
    for (uint32_t flow = 0; flow < o.flows; ++flow)
    {
        const auto random = Stream(Purpose::FLOW, flow);
        const double start = random->GetValue(0, 1);
        if (o.traffic == "tcp")
        {
            plan.flows.push_back({flow, DrawPair(o, flow, *random), o.warmup + start, end});
            continue;
        }
        double generation = -1;
        for (uint64_t i = 0; start + i / o.packetRate < o.duration; ++i)
        {
            const double age = i / o.packetRate;
            const double time = o.warmup + start + age;
            const double due = o.flowLifetime > 0 ? std::floor(age / o.flowLifetime) : 0;
            if (due != generation)
            {
                if (i > 0)
                {
                    plan.flows.back().end = time;
                }
                generation = due;
                plan.flows.push_back({flow, DrawPair(o, flow, *random), time, end});
            }
            plan.packets.push_back({time, static_cast<uint32_t>(plan.flows.size() - 1)});
        }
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
    Topology topology(movement, o.range);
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
