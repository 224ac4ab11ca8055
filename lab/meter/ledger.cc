// SPDX-License-Identifier: MIT

#include "ledger.h"

#include "topology.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ns3::bmlrp::meter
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
Percentile(const std::vector<double>& sorted, double percent)
{
    if (sorted.empty())
    {
        return std::nullopt;
    }
    return sorted[std::max<size_t>(std::ceil(sorted.size() * percent / 100), 1) - 1];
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
      m_progress(m_flows.size())
{
}

const std::vector<Flow>&
Ledger::Flows() const
{
    return m_flows;
}

void
Ledger::AddFlow(const Flow& flow)
{
    m_flows.push_back(flow);
    m_progress.emplace_back();
}

uint32_t
Ledger::Sent(const Sending& sending)
{
    m_fates.emplace_back().sending = sending;
    std::optional<double>& first = m_progress[sending.flow].firstSent;
    first = first.value_or(sending.time);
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
    fate.delayMs = (Now() - Seconds(fate.sending.time)).GetSeconds() * 1000;
    fate.loss.reset();
    Progress& flow = m_progress[fate.sending.flow];
    if (flow.lastDelayMs)
    {
        fate.jitterMs = std::abs(fate.delayMs - *flow.lastDelayMs);
    }
    flow.lastDelayMs = fate.delayMs;
    flow.firstArrived = flow.firstArrived.value_or(Now().GetSeconds());
    fate.overtaken = number < flow.newest;
    flow.newest = std::max(flow.newest, number);
    return true;
}

void
Ledger::Read(uint32_t number, uint32_t bytes)
{
    m_readings.push_back({Now().GetSeconds(), m_fates[number].sending.flow, bytes});
}

void
Ledger::Lost(uint32_t number, const Loss& loss)
{
    m_fates[number].loss = loss;
}

void
Ledger::Judge(uint32_t number, uint32_t shortest)
{
    m_fates[number].shortest = shortest;
}

const std::vector<Fate>&
Ledger::Fates() const
{
    return m_fates;
}

std::vector<std::optional<double>>
Ledger::DelaysMs(const std::vector<double>& percents) const
{
    std::vector<double> delays;
    for (const Fate& fate : m_fates)
    {
        if (fate.copies > 0)
        {
            delays.push_back(fate.delayMs);
        }
    }
    std::sort(delays.begin(), delays.end());
    std::vector<std::optional<double>> values;
    for (const double percent : percents)
    {
        values.push_back(Percentile(delays, percent));
    }
    return values;
}

std::optional<double>
Ledger::FirstPacketDelayMs() const
{
    std::vector<double> delays;
    for (const Progress& flow : m_progress)
    {
        if (flow.firstArrived)
        {
            delays.push_back((Seconds(*flow.firstArrived) - Seconds(*flow.firstSent)).GetSeconds() *
                             1000);
        }
    }
    return Mean(delays);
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
    double judged = 0;
    double connected = 0;
    double overtaken = 0;
    for (const Fate* fate : fates)
    {
        const uint32_t shortest = fate->shortest.value_or(UNREACHABLE);
        judged += fate->shortest.has_value();
        connected += shortest != UNREACHABLE;
        if (fate->loss)
        {
            ++metrics.losses[fate->loss->reason];
        }
        if (fate->copies == 0)
        {
            continue;
        }
        ++metrics.pathLengths[fate->hops];
        overtaken += fate->overtaken;
        metrics.duplicates += fate->copies - 1;
        delays.push_back(fate->delayMs);
        if (fate->jitterMs)
        {
            jitters.push_back(*fate->jitterMs);
        }
        if (shortest != UNREACHABLE)
        {
            stretches.push_back(static_cast<double>(fate->hops) / shortest);
        }
    }
    std::sort(delays.begin(), delays.end());
    metrics.sent = fates.size();
    metrics.received = delays.size();
    metrics.delivery = Ratio(delays.size(), fates.size());
    metrics.connectedShare = Ratio(connected, judged);
    metrics.delayMeanMs = Mean(delays);
    metrics.delayMedianMs = Percentile(delays, 50);
    metrics.delayP95Ms = Percentile(delays, 95);
    metrics.jitterMs = Mean(jitters);
    metrics.outOfOrderShare = Ratio(overtaken, delays.size());
    metrics.stretch = Mean(stretches);
    return metrics;
}

} // namespace ns3::bmlrp::meter
