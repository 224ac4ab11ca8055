// SPDX-License-Identifier: MIT

#ifndef BMLRP_LINK_H
#define BMLRP_LINK_H

#include "bmlrp-packet.h"
#include "bmlrp-wifi.h"

#include "ns3/ipv4-interface.h"

#include <functional>
#include <map>
#include <optional>
#include <vector>

namespace ns3::bmlrp
{

/// The link layer under one interface: its addresses and MTU, ARP, and what wifi reports.
class Link
{
  public:
    /// What a wifi device makes known.
    struct Handlers
    {
        /// A unicast was acknowledged, after so many tries. Called from the device's own code.
        std::function<void(Ipv4Address neighbour, uint8_t tries)> success;
        /// A packet was given up. Called from the device's own code.
        std::function<void(Ipv4Address neighbour, const Datagram& packet)> failure;
        /// A data packet has come for this node. Returns whether IP is to get it, changed or not.
        std::function<bool(Datagram& packet)> arrival;
    };

    /**
     * @param interface The interface.
     * @param fillArpCache Whether to spare ARP from asking for neighbours that were heard.
     * @param handlers Who is told what the device makes known.
     */
    Link(Ptr<Ipv4Interface> interface, bool fillArpCache, Handlers handlers);
    Link(const Link&) = delete;
    Link& operator=(const Link&) = delete;

    /// Reads the interface's addresses and MTU again. @return Whether they changed.
    bool Refresh();
    /// @return The addresses at the last Refresh().
    const std::vector<uint32_t>& GetAddresses() const;
    /// @return The MTU at the last Refresh().
    uint32_t GetMtu() const;

    /// @return Whether the device is one that calls the handlers.
    bool IsWifi() const;
    /// @return The strength in dBm of the frame that has just arrived, if the device knows it.
    std::optional<double> GetSignal() const;

    /// Notes the link-layer source of a neighbour's control frame.
    void Hear(Ipv4Address neighbour, const Address& hardware);
    /// @return The address that a link-layer source was last heard under, or null.
    const Ipv4Address* FindNeighbour(const Address& hardware) const;
    /// @return A route for a packet that is about to be handed to a neighbour, or broadcast.
    Ptr<Ipv4Route> RouteTo(Ipv4Address neighbour, const Ipv4Header& ip);

  private:
    /// Leaves a live entry for the neighbour in the ARP cache.
    void FillArpCache(Ipv4Address neighbour, const Address& hardware);
    /// Reports one undelivered packet, which starts with its LLC header.
    void OnFailure(const Address& receiver, Ptr<const Packet> msdu);
    /// @return What the node is to get of a unicast, which starts with its LLC header.
    Ptr<const Packet> Filter(Ptr<const Packet> msdu);

    Ptr<Ipv4Interface> m_interface;              ///< The interface.
    bool m_fillArpCache;                         ///< Whether to fill its ARP cache.
    Handlers m_handlers;                         ///< Who is told.
    std::vector<uint32_t> m_addresses;           ///< Its addresses.
    uint32_t m_mtu{0};                           ///< Its MTU.
    std::map<Ipv4Address, Address> m_hardware;   ///< Who was heard on it.
    std::map<Address, Ipv4Address> m_neighbours; ///< The same, the other way round.
    std::unique_ptr<WifiMonitor> m_wifi;         ///< Null unless its device is wifi.
};

} // namespace ns3::bmlrp

#endif // BMLRP_LINK_H
