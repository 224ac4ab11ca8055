// SPDX-License-Identifier: MIT

#include "meter.h"

#include "ledger.h"
#include "marks.h"
#include "radios.h"

#include "ns3/abort.h"
#include "ns3/bmlrp-routing-protocol.h"

#include <algorithm>
#include <cmath>
#include <ctime>
#include <fstream>
#include <numeric>
#include <sys/resource.h>

namespace ns3::bmlrp::meter
{

namespace
{

/// When the idle time begins, which lasts until the traffic.
double
IdleFrom(const Periods& periods)
{
    return std::max(0.0, periods.warmup - 10);
}

/// When the start-up ends.
double
StartupUntil(const Periods& periods)
{
    return std::min(20.0, periods.warmup);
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
    after.meshBytes -= before.meshBytes;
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

void
MarkOutgoing(const Ipv4Header& ip, Ptr<const Packet> packet, uint32_t)
{
    if (IsTransport(ip) && NumberOf(*packet))
    {
        MarkTransport(*packet);
    }
}

} // namespace

Meter::Meter(const NodeContainer& nodes, Periods periods)
    : m_periods(std::move(periods)),
      m_nodes(nodes),
      m_air(nodes, m_periods.interval),
      m_energy(nodes)
{
    const auto radios = RadiosOf(nodes);
    m_belowIp = std::none_of(radios.begin(), radios.end(), &CarriesIp);
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        const auto ip = (*node)->GetObject<Ipv4>();
        NS_ABORT_UNLESS(ip->TraceConnectWithoutContext("Tx", MakeCallback(&Meter::Sent, this)));
        NS_ABORT_UNLESS(
            ip->TraceConnectWithoutContext("SendOutgoing", MakeCallback(&MarkOutgoing)));
        if (const auto routing = ip->GetObject<RoutingProtocol>())
        {
            const auto dropped = MakeCallback(&Meter::Dropped, this);
            NS_ABORT_UNLESS(routing->TraceConnectWithoutContext("Drop", dropped));
        }
    }
}

void
Meter::Sent(Ptr<const Packet> packet, Ptr<Ipv4> ip, uint32_t interface)
{
    if (IsRadio(ip, interface))
    {
        ++m_ip.packets;
        m_ip.bytes += packet->GetSize();
        const bool traffic = NumberOf(*packet).has_value();
        m_ip.controlBytes += traffic ? 0 : packet->GetSize();
        m_ip.headerBytes += traffic ? AddedBytes(*packet) : 0;
    }
}

void
Meter::Dropped(const Ipv4Header&, Ptr<const Packet>, const std::string& reason)
{
    ++m_drops[reason];
}

Meter::RouterTally
Meter::AskRouters() const
{
    RouterTally tally;
    for (auto node = m_nodes.Begin(); node != m_nodes.End(); ++node)
    {
        if (const auto routing = (*node)->GetObject<RoutingProtocol>())
        {
            const Stats stats = routing->GetStats();
            tally.dataHops += stats.dataHops;
            tally.upperLevelHops += stats.upperLevelHops;
            if (!IsOff(*node))
            {
                tally.knownNodes.push_back(stats.knownNodes);
            }
        }
    }
    return tally;
}

std::set<double>
Meter::Moments() const
{
    const double warmup = m_periods.warmup;
    return {IdleFrom(m_periods), StartupUntil(m_periods), warmup, warmup + m_periods.duration};
}

void
Meter::Note(double moment)
{
    m_noted.try_emplace(moment, Noted{m_ip, m_air.Tally(), AskRouters()});
}

const AirTally&
Meter::Air() const
{
    return m_air.Tally();
}

Costs
Meter::Finish(double end) const
{
    const auto& [warmup, duration, interval, nodeSeconds] = m_periods;
    const double idle = IdleFrom(m_periods);
    const double startup = StartupUntil(m_periods);
    const auto& [ipIdle, airIdle, routersIdle] = m_noted.at(idle);
    const auto& [ipBefore, airBefore, routersBefore] = m_noted.at(warmup);
    const auto& [ipAfter, airAfter, routersAfter] = m_noted.at(warmup + duration);

    Costs costs;
    costs.periods = m_periods;
    costs.end = end;
    const double busy = nodeSeconds(warmup, warmup + duration);
    if (!m_belowIp)
    {
        costs.ip.bytes = Ratio(ipAfter.bytes - ipBefore.bytes, busy);
        costs.ip.packets = Ratio(ipAfter.packets - ipBefore.packets, busy);
        costs.ip.controlBytes = Ratio(ipAfter.controlBytes - ipBefore.controlBytes, busy);
        costs.ip.idleBytes = Ratio(ipBefore.bytes - ipIdle.bytes, nodeSeconds(idle, warmup));
    }
    costs.air = Between(airBefore, airAfter);
    costs.routingBytes = Ratio(m_belowIp ? costs.air.meshBytes
                                         : ipAfter.controlBytes - ipBefore.controlBytes +
                                               ipAfter.headerBytes - ipBefore.headerBytes,
                               busy);
    costs.levels.upperLevelShare = Ratio(routersAfter.upperLevelHops - routersBefore.upperLevelHops,
                                         routersAfter.dataHops - routersBefore.dataHops);
    if (const auto& known = routersAfter.knownNodes; !known.empty())
    {
        costs.levels.knownNodesMean =
            std::accumulate(known.begin(), known.end(), 0.0) / known.size();
        costs.levels.knownNodesMax = *std::max_element(known.begin(), known.end());
    }
    costs.idleAirtime = Ratio(Between(airIdle, airBefore).total.seconds, nodeSeconds(idle, warmup));
    costs.startupAirtime = Ratio(m_noted.at(startup).air.total.seconds, nodeSeconds(0, startup));
    if (interval > 0)
    {
        // Rounding must not add a last interval of no length.
        costs.airByTime.resize(std::ceil(end / interval * (1 - 1e-12)));
        for (size_t i = 0; i < m_air.Series().size(); ++i)
        {
            Usage& usage = costs.airByTime[std::min(i, costs.airByTime.size() - 1)];
            usage.seconds += m_air.Series()[i].seconds;
            usage.frames += m_air.Series()[i].frames;
        }
    }
    costs.drops = m_drops;
    costs.energyPerNode = m_energy.Joules() / m_nodes.GetN();
    costs.cpuSeconds = static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
    costs.peakMemoryMb = PeakMemoryMb();
    return costs;
}

} // namespace ns3::bmlrp::meter
