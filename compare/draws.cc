// SPDX-License-Identifier: MIT

#include "draws.h"

#include "ns3/random-variable-stream.h"

#include <algorithm>
#include <cmath>

namespace compare
{
namespace
{

/// What a random stream is for.
enum Purpose
{
    NODE,
    FLOW,
    PAIRS,
    PURPOSES
};

ns3::Ptr<ns3::UniformRandomVariable>
Stream(Purpose purpose, uint32_t index)
{
    auto random = ns3::CreateObject<ns3::UniformRandomVariable>();
    random->SetStream(int64_t{index} * PURPOSES + purpose);
    return random;
}

/// A number from 0 to `count` - 1. GetInteger() differs between versions of ns-3.
size_t
Below(ns3::UniformRandomVariable& random, size_t count)
{
    return static_cast<size_t>(random.GetValue(0, count));
}

} // namespace

Movement
DrawMovement(const Options& o)
{
    Movement movement = o.traced;
    while (movement.size() < o.nodes)
    {
        const auto random = Stream(NODE, movement.size());
        const auto point = [&] {
            return ns3::Vector{random->GetValue(0, o.width), random->GetValue(0, o.height), 0};
        };
        Track track(point());
        for (double time = 0; o.maxSpeed > 0 && time < o.End();)
        {
            const ns3::Vector target = point();
            time = track.Travel(time, target, random->GetValue(o.minSpeed, o.maxSpeed)) + o.pause;
        }
        movement.push_back(track);
    }
    return movement;
}

std::vector<Sending>
DrawTraffic(const Options& o)
{
    std::vector<Sending> traffic;
    for (uint32_t flow = 0; flow < o.flows; ++flow)
    {
        const auto random = Stream(FLOW, flow);
        const double start = random->GetValue(0, 1);
        Pair pair{};
        double generation = -1;
        for (uint64_t i = 0; start + i / o.packetRate < o.duration; ++i)
        {
            const double age = i / o.packetRate;
            const double due = o.flowLifetime > 0 ? std::floor(age / o.flowLifetime) : 0;
            if (due != generation)
            {
                generation = due;
                pair.from = Below(*random, o.nodes);
                pair.to = (pair.from + 1 + Below(*random, o.nodes - 1)) % o.nodes;
            }
            traffic.push_back({o.warmup + start + age, pair});
        }
    }
    std::stable_sort(traffic.begin(), traffic.end(), [](const Sending& a, const Sending& b) {
        return a.time < b.time;
    });
    return traffic;
}

std::vector<Pair>
DrawConnectedPairs(const Options& o, const Movement& movement)
{
    const auto random = Stream(PAIRS, 0);
    std::vector<Pair> pairs;
    for (uint32_t from = 0; from < o.nodes; ++from)
    {
        const auto hops = HopsFrom(movement, o.range, 0, from);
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
