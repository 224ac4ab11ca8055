// SPDX-License-Identifier: MIT

#include "metrics.h"

#include "progress.h"
#include "traffic.h"

#include "ns3/abort.h"
#include "ns3/bmlrp-routing-protocol.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>
#include <ctime>
#include <fstream>
#include <sys/resource.h>

namespace compare
{

using namespace ns3;

namespace
{

/// Seconds before the traffic over which idle bytes are counted.
constexpr double IDLE = 10;

/// What IP has handed to real devices, and what BMLRP has dropped.
struct Tally
{
    uint64_t bytes = 0;
    uint64_t packets = 0;
    uint64_t controlBytes = 0;
    std::map<std::string, uint64_t> drops;

    /// Listens to IP's trace source Tx.
    void Sent(Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t interface)
    {
        if (interface != LOOPBACK)
        {
            ++packets;
            bytes += packet->GetSize();
            controlBytes += Traffic::IsData(*packet) ? 0 : packet->GetSize();
        }
    }

    /// Listens to BMLRP's trace source Drop.
    void Dropped(const Ipv4Header&, Ptr<const Packet>, const std::string& reason)
    {
        ++drops[reason];
    }

    /// Starts to listen.
    void Connect(const NodeContainer& nodes)
    {
        for (uint32_t i = 0; i < nodes.GetN(); ++i)
        {
            const auto ip = nodes.Get(i)->GetObject<Ipv4>();
            NS_ABORT_UNLESS(ip->TraceConnectWithoutContext("Tx", MakeCallback(&Tally::Sent, this)));
            if (const auto routing = DynamicCast<bmlrp::RoutingProtocol>(ip->GetRoutingProtocol()))
            {
                const auto dropped = MakeCallback(&Tally::Dropped, this);
                NS_ABORT_UNLESS(routing->TraceConnectWithoutContext("Drop", dropped));
            }
        }
    }
};

/// The first copy of a packet to arrive.
struct Arrival
{
    double delayMs;
    uint32_t hops;
};

/// Sends the packet before `next` and schedules that one, so that the event queue stays short.
void
SendInTurn(Traffic* traffic, const std::vector<Sending>* plan, uint32_t next)
{
    if (next > 0)
    {
        traffic->Send(next - 1, (*plan)[next - 1].pair);
    }
    if (next < plan->size())
    {
        const Sending& sending = (*plan)[next];
        Simulator::ScheduleWithContext(sending.pair.from,
                                       Seconds(sending.time) - Simulator::Now(),
                                       &SendInTurn,
                                       traffic,
                                       plan,
                                       next + 1);
    }
}

void
RunUntil(const Options& o, double until)
{
    // A second at a time, whether or not progress is shown, so that showing it changes nothing.
    while (Simulator::Now() < Seconds(until))
    {
        const double before = Simulator::Now().GetSeconds();
        const double next = std::min(before + 1, until);
        Simulator::Stop(Seconds(next) - Simulator::Now());
        Simulator::Run();
        ShowProgress(o, "run", before, next, o.End());
    }
}

double
PeakMemoryMb()
{
    // Linux's ru_maxrss also counts the process that started this one.
    std::ifstream status("/proc/self/status");
    for (std::string word; status >> word;)
    {
        if (double kilobytes = 0; word == "VmHWM:" && status >> kilobytes)
        {
            return kilobytes / 1024;
        }
    }
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss / 1024.0;
}

std::optional<double>
Ratio(double amount, double whole)
{
    return whole > 0 ? std::optional<double>(amount / whole) : std::nullopt;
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

/// Fills in the metrics that follow from the fate of each packet.
void
JudgePackets(const Options& o,
             const Movement& movement,
             const std::vector<Sending>& plan,
             const std::vector<std::optional<Arrival>>& arrivals,
             Metrics& metrics)
{
    std::vector<double> delays;
    double connected = 0;
    double stretchSum = 0;
    double stretchCount = 0;
    for (size_t i = 0; i < plan.size(); ++i)
    {
        const auto& [time, pair] = plan[i];
        const uint32_t shortest = HopsFrom(movement, o.range, time, pair.from)[pair.to];
        connected += shortest != UNREACHABLE;
        if (arrivals[i])
        {
            delays.push_back(arrivals[i]->delayMs);
        }
        if (arrivals[i] && shortest != UNREACHABLE)
        {
            stretchSum += static_cast<double>(arrivals[i]->hops) / shortest;
            ++stretchCount;
        }
    }
    std::sort(delays.begin(), delays.end());
    metrics.sent = plan.size();
    metrics.received = delays.size();
    metrics.delivery = Ratio(delays.size(), plan.size());
    metrics.connectedShare = Ratio(connected, plan.size());
    metrics.delayMedianMs = Percentile(delays, 50);
    metrics.delayP95Ms = Percentile(delays, 95);
    metrics.stretch = Ratio(stretchSum, stretchCount);
}

} // namespace

Metrics
RunAndMeasure(const Options& o, const Movement& movement, const World& world, Traffic& traffic)
{
    const std::vector<Sending> plan = DrawTraffic(o);
    std::vector<std::optional<Arrival>> arrivals(plan.size());
    traffic.Listen([&](uint32_t number, uint32_t hops) {
        const Time delay = Simulator::Now() - Seconds(plan[number].time);
        arrivals[number] = arrivals[number].value_or(Arrival{delay.GetSeconds() * 1000, hops});
    });
    SendInTurn(&traffic, &plan, 0);
    Tally tally;
    tally.Connect(world.nodes);

    const double idle = std::min(IDLE, o.warmup);
    RunUntil(o, o.warmup - idle);
    const Tally beforeIdle = tally;
    RunUntil(o, o.warmup);
    const Tally beforeTraffic = tally;
    RunUntil(o, o.warmup + o.duration);
    const Tally afterTraffic = tally;
    RunUntil(o, o.End());

    Metrics metrics;
    metrics.cpuSeconds = static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
    metrics.peakMemoryMb = PeakMemoryMb();
    const double nodeSeconds = o.nodes * o.duration;
    metrics.ipBytes = (afterTraffic.bytes - beforeTraffic.bytes) / nodeSeconds;
    metrics.ipPackets = (afterTraffic.packets - beforeTraffic.packets) / nodeSeconds;
    metrics.controlBytes = (afterTraffic.controlBytes - beforeTraffic.controlBytes) / nodeSeconds;
    metrics.idleBytes = Ratio(beforeTraffic.bytes - beforeIdle.bytes, o.nodes * idle);
    metrics.drops = tally.drops;
    // The trace sources point at this function's variables, so they must go first.
    Simulator::Destroy();
    JudgePackets(o, movement, plan, arrivals, metrics);
    return metrics;
}

} // namespace compare
