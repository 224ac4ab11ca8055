// SPDX-License-Identifier: MIT

#ifndef BMLRP_METER_WATCHER_H
#define BMLRP_METER_WATCHER_H

#include "ledger.h"
#include "losses.h"
#include "survey.h"

#include "ns3/ipv4-header.h"
#include "ns3/node-container.h"
#include "ns3/packet.h"

#include <map>
#include <tuple>

namespace ns3::bmlrp::meter
{

/**
 * Enters the traffic of a script's own applications in a ledger, by watching IP.
 *
 * A packet for which the routing protocol has no route never reaches IP. To count those too, this
 * becomes the last member of each node's routing list, which is asked when all others have refused.
 */
class Watcher
{
  public:
    /// Which packets are measured.
    struct Traffic
    {
        double start;       ///< In seconds.
        double stop;        ///< In seconds.
        uint16_t firstPort; ///< At either end.
        uint16_t lastPort;  ///< At either end.
    };

    /// Starts to watch. With a `range`, each packet is judged against the shortest path.
    Watcher(const NodeContainer& nodes, Traffic traffic, std::optional<double> range);

    /// What has been entered.
    const Ledger& GetLedger() const;

    /// Enters the losses and the last look at the world, once the run is over.
    WorldMetrics Finish();

  private:
    /// A TCP connection's direction, by its addresses and ports, and a segment's sequence number.
    using Segment = std::tuple<Ipv4Address, Ipv4Address, uint16_t, uint16_t, uint32_t>;

    /// Listens to IP's trace source SendOutgoing.
    void Sent(const Ipv4Header& ip, Ptr<const Packet> packet, uint32_t interface);
    /// Listens to IP's trace source LocalDeliver.
    void Delivered(const Ipv4Header& ip, Ptr<const Packet> packet, uint32_t interface);
    /// Looks at the world, and schedules the next look.
    void Look();
    /// Whether one of two ports is the traffic's.
    bool IsTraffic(uint16_t source, uint16_t destination) const;
    /// Enters a packet that `node` sends now, if it is measured. Returns its number.
    uint32_t Enter(uint32_t node, Ipv4Address destination);

    Traffic m_traffic;                        ///< See Traffic.
    Ledger m_ledger{{}};                      ///< See GetLedger().
    std::optional<Topology> m_topology;       ///< None without a range.
    std::optional<LossTracker> m_losses;      ///< Listens after this, which marks the packets.
    Survey m_survey;                          ///< Idle without a range.
    std::map<Ipv4Address, uint32_t> m_owners; ///< The node that has each address.
    std::map<std::pair<uint32_t, uint32_t>, uint32_t> m_flows; ///< Each pair's index in the ledger.
    std::map<Segment, uint32_t>
        m_segments; ///< Their numbers, which a segment keeps when sent again.
};

} // namespace ns3::bmlrp::meter

#endif
