// SPDX-License-Identifier: MIT

#include "metrics.h"

#include "energy.h"
#include "marks.h"
#include "progress.h"
#include "tcp.h"
#include "traffic.h"

#include "ns3/abort.h"
#include "ns3/bmlrp-routing-protocol.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <ctime>
#include <fstream>
#include <sys/resource.h>

namespace compare
{

using namespace ns3;

namespace
{

/// Seconds before the traffic that count as idle.
constexpr double IDLE = 10;
/// Seconds from time 0 that count as start-up.
constexpr double STARTUP = 20;

/// What IP has handed to the radios, and what BMLRP has dropped.
struct IpTally
{
    uint64_t bytes = 0;
    uint64_t packets = 0;
    uint64_t controlBytes = 0;
    std::map<std::string, uint64_t> drops;

    /// Listens to IP's trace source Tx.
    void Sent(Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t interface)
    {
        if (interface == RADIO)
        {
            ++packets;
            bytes += packet->GetSize();
            controlBytes += NumberOf(*packet) ? 0 : packet->GetSize();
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
            NS_ABORT_UNLESS(
                ip->TraceConnectWithoutContext("Tx", MakeCallback(&IpTally::Sent, this)));
            if (const auto routing = ip->GetObject<bmlrp::RoutingProtocol>())
            {
                const auto dropped = MakeCallback(&IpTally::Dropped, this);
                NS_ABORT_UNLESS(routing->TraceConnectWithoutContext("Drop", dropped));
            }
        }
    }
};

/// Sends the packet before `next` and schedules that one, so that the event queue stays short.
void
SendInTurn(Traffic* traffic, const Plan* plan, Ledger* ledger, uint32_t next)
{
    if (next > 0)
    {
        const Sending& sending = plan->packets[next - 1];
        traffic->Send(ledger->Sent(sending), plan->flows[sending.flow].pair);
    }
    if (next < plan->packets.size())
    {
        const Sending& sending = plan->packets[next];
        Simulator::ScheduleWithContext(plan->flows[sending.flow].pair.from,
                                       Seconds(sending.time) - Simulator::Now(),
                                       &SendInTurn,
                                       traffic,
                                       plan,
                                       ledger,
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

/// What was sent between two tallies.
AirTally
Between(const AirTally& before, AirTally after)
{
    const auto subtract = [](Usage& usage, const Usage& earlier) {
        usage.seconds -= earlier.seconds;
        usage.frames -= earlier.frames;
    };
    subtract(after.total, before.total);
    after.routingPackets -= before.routingPackets;
    after.overheadFrames -= before.overheadFrames;
    for (const auto& [name, earlier] : before.kinds)
    {
        subtract(after.kinds[name], earlier);
        if (after.kinds[name].frames == 0)
        {
            after.kinds.erase(name);
        }
    }
    return after;
}

/// The tallies at one time.
struct Snapshot
{
    IpTally ip;
    AirTally air;
};

/// Runs to the end, and fills in the metrics that count what was sent in some period.
void
RunAndTally(const Options& o, const IpTally& ip, const AirMeter& air, Metrics& metrics)
{
    const double idle = std::min(IDLE, o.warmup);
    const double startup = std::min(STARTUP, o.warmup);
    std::map<double, Snapshot> at;
    for (const double time : std::set{o.warmup - idle, startup, o.warmup, o.warmup + o.duration})
    {
        RunUntil(o, time);
        at[time] = {ip, air.Tally()};
    }
    RunUntil(o, o.End());

    const Snapshot& beforeIdle = at.at(o.warmup - idle);
    const Snapshot& before = at.at(o.warmup);
    const Snapshot& after = at.at(o.warmup + o.duration);
    if (o.protocol != "hwmp")
    {
        const double nodeSeconds = o.nodes * o.duration;
        metrics.ip.bytes = (after.ip.bytes - before.ip.bytes) / nodeSeconds;
        metrics.ip.packets = (after.ip.packets - before.ip.packets) / nodeSeconds;
        metrics.ip.controlBytes = (after.ip.controlBytes - before.ip.controlBytes) / nodeSeconds;
        metrics.ip.idleBytes = Ratio(before.ip.bytes - beforeIdle.ip.bytes, o.nodes * idle);
    }
    metrics.air = Between(before.air, after.air);
    metrics.idleAirtime = Ratio(Between(beforeIdle.air, before.air).total.seconds, o.nodes * idle);
    metrics.startupAirtime = Ratio(at.at(startup).air.total.seconds, o.nodes * startup);
    metrics.airByTime = air.Series();
    metrics.drops = ip.drops;
}

} // namespace

Metrics
RunAndMeasure(const Options& o, const Movement& movement, const World& world, Traffic& traffic)
{
    const Plan plan = DrawTraffic(o);
    Ledger ledger(plan.flows);
    if (o.traffic == "tcp")
    {
        StartTcpFlows(o, world, ledger);
    }
    else
    {
        traffic.Listen([&](uint32_t number, uint32_t hops) {
            if (ledger.Arrived(number, hops))
            {
                ledger.Read(number, o.packetSize);
            }
        });
        SendInTurn(&traffic, &plan, &ledger, 0);
    }
    IpTally ip;
    ip.Connect(world.nodes);
    AirMeter air(o, world);
    EnergyMeter energy(world.radios);

    Metrics metrics;
    RunAndTally(o, ip, air, metrics);
    metrics.energyPerNode = energy.JoulesPerRadio();
    metrics.cpuSeconds = static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
    metrics.peakMemoryMb = PeakMemoryMb();
    // The trace sources point at this function's variables, so they must go first.
    Simulator::Destroy();

    ledger.Judge(o, movement);
    metrics.packets = ledger.Total();
    if (!o.flowOutput.empty())
    {
        metrics.flows = plan.flows;
        metrics.byFlow = ledger.ByFlow();
    }
    if (!o.seriesOutput.empty())
    {
        metrics.byTime = ledger.ByTime(o.seriesInterval, metrics.airByTime.size());
    }
    return metrics;
}

} // namespace compare
