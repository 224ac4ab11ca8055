// SPDX-License-Identifier: MIT

#ifndef BMLRP_METER_METER_H
#define BMLRP_METER_METER_H

#include "air.h"
#include "energy.h"

#include "ns3/ipv4-header.h"
#include "ns3/ipv4.h"

#include <functional>
#include <optional>
#include <set>

namespace ns3::bmlrp::meter
{

/// The times of a run, in seconds.
struct Periods
{
    double warmup;   ///< Until the traffic.
    double duration; ///< Of the traffic.
    double interval; ///< Of the time series, or 0 for none.
    /// For how long all nodes together are on between two times.
    std::function<double(double from, double until)> nodeSeconds;
};

/// What IP has handed to the radios, per node and second.
struct IpMetrics
{
    std::optional<double> bytes;
    std::optional<double> packets;
    std::optional<double> controlBytes;
    std::optional<double> idleBytes;
};

/// What BMLRP's own counters say. Empty under other protocols.
struct LevelMetrics
{
    std::optional<double> upperLevelShare;
    std::optional<double> knownNodesMean;
    std::optional<double> knownNodesMax;
};

/// What the nodes spent on a run; docs/reference/metrics.md defines each value.
struct Costs
{
    Periods periods;
    double end = 0;                       ///< Of the run.
    std::vector<Usage> airByTime;         ///< Only if asked for.
    IpMetrics ip;                         ///< Empty if the protocol routes below IP.
    AirTally air;                         ///< During the traffic.
    std::optional<double> idleAirtime;    ///< In seconds per node and second.
    std::optional<double> startupAirtime; ///< The same.
    double energyPerNode = 0;
    std::map<std::string, uint64_t> drops; ///< BMLRP's, by reason.
    std::optional<double> routingBytes;    ///< Per node and second.
    LevelMetrics levels;
    double cpuSeconds = 0;
    double peakMemoryMb = 0;
};

/// Measures the costs of a run from outside. It schedules nothing, so the run stays the same.
class Meter
{
  public:
    /// Starts to listen. The simulation must not run on after this is gone.
    Meter(const NodeContainer& nodes, Periods periods);

    /// The times at which Note() is to be called.
    std::set<double> Moments() const;

    /// Notes the tallies at one of those, unless that was done.
    void Note(double moment);

    /// What the radios have sent so far.
    const AirTally& Air() const;

    /// The costs of a run that has come to its `end`.
    Costs Finish(double end) const;

  private:
    /// What IP has handed to the radios.
    struct IpTally
    {
        uint64_t bytes = 0;
        uint64_t packets = 0;
        uint64_t controlBytes = 0;
        uint64_t headerBytes = 0; ///< The routing protocol's, on the traffic.
    };

    /// The counters of all nodes that run BMLRP.
    struct RouterTally
    {
        uint64_t dataHops = 0;
        uint64_t upperLevelHops = 0;
        std::vector<double> knownNodes; ///< Of each whose radio is on.
    };

    /// All tallies at one moment.
    struct Noted
    {
        IpTally ip;
        AirTally air;
        RouterTally routers;
    };

    /// Asks the routers now.
    RouterTally AskRouters() const;

    /// Listens to IP's trace source Tx.
    void Sent(Ptr<const Packet> packet, Ptr<Ipv4> ip, uint32_t interface);
    /// Listens to BMLRP's trace source Drop.
    void Dropped(const Ipv4Header&, Ptr<const Packet>, const std::string& reason);

    Periods m_periods;                       ///< The run's.
    NodeContainer m_nodes;                   ///< Those that are measured.
    bool m_belowIp;                          ///< Whether a mesh routes, and IP sees no hop.
    AirMeter m_air;                          ///< The radios' time.
    EnergyMeter m_energy;                    ///< Their charge.
    IpTally m_ip;                            ///< So far.
    std::map<std::string, uint64_t> m_drops; ///< So far.
    std::map<double, Noted> m_noted;         ///< By moment.
};

} // namespace ns3::bmlrp::meter

#endif
