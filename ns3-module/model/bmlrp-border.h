// SPDX-License-Identifier: MIT

#ifndef BMLRP_BORDER_H
#define BMLRP_BORDER_H

#include "bmlrp-core.h"

#include "ns3/ipv4-static-routing.h"

#include <map>
#include <set>
#include <vector>

namespace ns3::bmlrp
{

/**
 * Where the ad hoc network ends at one node: which interfaces belong to it, which packets are left
 * to the node's other routes, and which networks the node announces.
 */
class Border
{
  public:
    /// @param protocol The protocol, to be told apart from the other members of a list.
    explicit Border(const Ipv4RoutingProtocol* protocol);

    /// @param ipv4 The node's stack, or null to let go of it.
    void SetIpv4(Ptr<Ipv4> ipv4);

    /// Keeps BMLRP off an interface.
    void Exclude(uint32_t interface);
    /// Notes that BMLRP has a link to a neighbour, or has had one.
    void NoteNeighbour(uint32_t interface, Ipv4Address neighbour);

    /// @return Whether BMLRP runs on the interface at present.
    bool RunsOn(uint32_t interface) const;
    /// @return Whether the interface is part of the ad hoc network, and no way out of it.
    bool IsAdHoc(uint32_t interface) const;
    /// @return Whether it is such a part, runs the protocol, and may reach many nodes.
    bool IsRadio(uint32_t interface) const;
    /// @return Whether the protocol is a member of an Ipv4ListRouting.
    bool IsInList() const;
    /// @return The interface that gives packets to the destination their source address, or -1.
    int32_t SourceInterface(Ipv4Address destination) const;
    /// @return The subnets of the ad hoc radios.
    std::vector<ffi::Prefix> Subnets() const;

    /// @return Whether BMLRP takes a unicast packet, given what the router knows of its
    /// destination.
    bool Claims(Ipv4Address destination, ffi::Location location, Ptr<NetDevice> oif) const;
    /// @return The node's route to a destination that it announces; null if it leads back in.
    Ptr<Ipv4Route> ExitRoute(const Ipv4Header& ip) const;

    /// Starts or stops announcing a network.
    void Associate(Ipv4Address network, Ipv4Mask mask, bool on);
    /// Announces the routes of a table that lead out of the ad hoc network.
    void Associate(Ptr<Ipv4StaticRouting> table);
    /// @return What is to be announced now.
    std::vector<ffi::Prefix> Associations() const;

  private:
    /// An address without its host bits, and the length of its mask.
    using Network = std::pair<uint32_t, uint8_t>;

    /// @return The first interface that is up, passes a test and is in a subnet with the
    /// destination, or -1.
    template <typename Test>
    int32_t OnSubnet(Ipv4Address destination, Test test) const;
    /// @return The route of the first list member below BMLRP that has one, or null.
    Ptr<Ipv4Route> OtherRoute(const Ipv4Header& ip, Ptr<NetDevice> oif) const;
    /// @return Whether the node has ways out of the ad hoc network, and all are down.
    bool IsCutOff() const;

    const Ipv4RoutingProtocol* m_protocol;                  ///< The protocol.
    Ptr<Ipv4> m_ipv4;                                       ///< The node's stack.
    std::set<uint32_t> m_excluded;                          ///< Interfaces to keep off.
    std::map<uint32_t, std::set<Ipv4Address>> m_neighbours; ///< By interface.
    std::set<Network> m_added;                              ///< Announced one by one.
    Ptr<Ipv4StaticRouting> m_table;                         ///< Announced as a whole, or null.
    std::set<Network> m_removed;                            ///< Not announced, though in m_table.
};

} // namespace ns3::bmlrp

#endif // BMLRP_BORDER_H
