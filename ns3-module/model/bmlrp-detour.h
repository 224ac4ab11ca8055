// SPDX-License-Identifier: MIT

#ifndef BMLRP_DETOUR_H
#define BMLRP_DETOUR_H

#include "bmlrp-packet.h"

#include "ns3/ipv4-l3-protocol.h"
#include "ns3/nstime.h"

#include <functional>
#include <map>

namespace ns3::bmlrp
{

/// Ipv4L3Protocol makes the loopback its first interface.
constexpr uint32_t LOOPBACK = 0;

/**
 * Catches the packets that a node sends.
 *
 * ns-3 asks for a route before UDP or TCP has added its header, which is too early to add a routing
 * header or to hold the packet. So a route is handed out as the asker should see it, and turned to
 * the loopback only when IP is about to send by it. The packet is taken off the loopback before IP
 * can show it to raw sockets.
 */
class Detour
{
  public:
    /// Is given each packet, and the interface that its socket is bound to or else LOOPBACK.
    using Taker = std::function<void(Datagram packet, uint32_t interface)>;

    /**
     * @param ipv4 The node's stack.
     * @param taker Who gets the packets.
     */
    Detour(Ptr<Ipv4L3Protocol> ipv4, Taker taker);
    ~Detour();
    Detour(const Detour&) = delete;
    Detour& operator=(const Detour&) = delete;

    /// Catches the packet that IP sends next, if it does so now and by this route, which may be
    /// null.
    void Watch(Ptr<Ipv4Route> route, uint32_t boundInterface = LOOPBACK);

    /**
     * Counts a request for a route. NetAnim follows next hops by recursion, which a circle would
     * make endless.
     * @return Whether there have been too many like it in this instant, with no packet sent.
     */
    bool IsAskedEndlessly(Ipv4Address destination);

    /// Has IP call RouteInput with an empty control frame, and so tell it its callbacks.
    void ProvokeRouteInput(Ipv4Address destination);

  private:
    /// Listens to IP's trace source SendOutgoing.
    void Leave(const Ipv4Header& ip, Ptr<const Packet> payload, uint32_t interface);
    /// Takes IP's place as the receiver of the loopback.
    void Return(Ptr<NetDevice> device,
                Ptr<const Packet> packet,
                uint16_t etherType,
                const Address& from,
                const Address& to,
                NetDevice::PacketType type);

    Ptr<Ipv4L3Protocol> m_ipv4;               ///< The node's stack.
    Ptr<Node> m_node;                         ///< The node.
    Taker m_taker;                            ///< Who gets the packets.
    Ptr<Ipv4Route> m_route;                   ///< The last that was handed out, or null.
    uint32_t m_bound{LOOPBACK};               ///< The interface that it was asked for.
    Time m_askedAt;                           ///< When it was.
    uint32_t m_repeats{0};                    ///< How often in a row.
    std::multimap<uint64_t, uint32_t> m_away; ///< m_bound of the packets on the loopback, by uid.
};

} // namespace ns3::bmlrp

#endif // BMLRP_DETOUR_H
