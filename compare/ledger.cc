// SPDX-License-Identifier: MIT

#include "ledger.h"

#include "gateways.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace compare
{
namespace
{

std::optional<double>
Mean(const std::vector<double>& values)
{
    return Ratio(std::accumulate(values.begin(), values.end(), 0.0), values.size());
}

/// The nearest-rank percentile.
std::optional<double>
Percentile(const std::vector<double>& sorted, size_t percent)
{
    if (sorted.empty())
    {
        return std::nullopt;
    }
    return sorted[(sorted.size() * percent + 99) / 100 - 1];
}

} // namespace

std::optional<double>
Ratio(double amount, double whole)
{
    return whole > 0 ? std::optional<double>(amount / whole) : std::nullopt;
}

size_t
IntervalOf(double time, double interval, size_t count)
{
    return std::min(static_cast<size_t>(time / interval), count - 1);
}

Ledger::Ledger(std::vector<Flow> flows)
    : m_flows(std::move(flows)),
      m_lastDelayMs(m_flows.size())
{
}

const std::vector<Flow>&
Ledger::Flows() const
{
    return m_flows;
}

uint32_t
Ledger::Sent(const Sending& sending)
{
    m_fates.emplace_back().sending = sending;
    return m_fates.size() - 1;
}

bool
Ledger::Arrived(uint32_t number, uint32_t hops)
{
    Fate& fate = m_fates[number];
    if (++fate.copies > 1)
    {
        return false;
    }
    fate.hops = hops;
    fate.delayMs = (ns3::Now() - ns3::Seconds(fate.sending.time)).GetSeconds() * 1000;
    std::optional<double>& last = m_lastDelayMs[fate.sending.flow];
    if (last)
    {
        fate.jitterMs = std::abs(fate.delayMs - *last);
    }
    last = fate.delayMs;
    return true;
}

void
Ledger::Read(uint32_t number, uint32_t bytes)
{
    m_readings.push_back({ns3::Now().GetSeconds(), m_fates[number].sending.flow, bytes});
}

void
Ledger::Judge(const Options& o, const Movement& movement)
{
    Topology topology(movement, o.range);
    for (Fate& fate : m_fates)
    {
        const Pair pair = m_flows[fate.sending.flow].pair;
        fate.shortest = FewestHops(o, topology, fate.sending.time, pair);
    }
}

template <typename GroupOf>
std::vector<PacketMetrics>
Ledger::Group(size_t count, GroupOf groupOf) const
{
    std::vector<std::vector<const Fate*>> groups(count);
    for (const Fate& fate : m_fates)
    {
        groups[groupOf(fate.sending.time, fate.sending.flow)].push_back(&fate);
    }
    std::vector<PacketMetrics> metrics(count);
    std::transform(groups.begin(), groups.end(), metrics.begin(), &Summarise);
    for (const Reading& reading : m_readings)
    {
        metrics[groupOf(reading.time, reading.flow)].bytes += reading.bytes;
    }
    return metrics;
}

PacketMetrics
Ledger::Total() const
{
    return Group(1, [](double, uint32_t) { return 0; }).front();
}

std::vector<PacketMetrics>
Ledger::ByFlow() const
{
    return Group(m_flows.size(), [](double, uint32_t flow) { return flow; });
}

std::vector<PacketMetrics>
Ledger::ByTime(double interval, size_t count) const
{
    return Group(count, [&](double time, uint32_t) { return IntervalOf(time, interval, count); });
}

PacketMetrics
Ledger::Summarise(const std::vector<const Fate*>& fates)
{
    PacketMetrics metrics;
    std::vector<double> delays;
    std::vector<double> jitters;
    std::vector<double> stretches;
    double connected = 0;
    for (const Fate* fate : fates)
    {
        connected += fate->shortest != UNREACHABLE;
        if (fate->copies == 0)
        {
            continue;
        }
        metrics.duplicates += fate->copies - 1;
        delays.push_back(fate->delayMs);
        if (fate->jitterMs)
        {
            jitters.push_back(*fate->jitterMs);
        }
        if (fate->shortest != UNREACHABLE)
        {
            stretches.push_back(static_cast<double>(fate->hops) / fate->shortest);
        }
    }
    std::sort(delays.begin(), delays.end());
    metrics.sent = fates.size();
    metrics.received = delays.size();
    metrics.delivery = Ratio(delays.size(), fates.size());
    metrics.connectedShare = Ratio(connected, fates.size());
    metrics.delayMeanMs = Mean(delays);
    metrics.delayMedianMs = Percentile(delays, 50);
    metrics.delayP95Ms = Percentile(delays, 95);
    metrics.jitterMs = Mean(jitters);
    metrics.stretch = Mean(stretches);
    return metrics;
}

} // namespace compare
