// SPDX-License-Identifier: MIT

#ifndef BMLRP_ENGINE_H
#define BMLRP_ENGINE_H

#include "bmlrp-core.h"
#include "bmlrp-link.h"
#include "bmlrp-routing-protocol.h"

#include "ns3/event-id.h"
#include "ns3/ipv4-l3-protocol.h"

#include <map>
#include <unordered_map>
#include <utility>
#include <variant>
#include <vector>

namespace ns3::bmlrp
{

/// Runs one node's Rust router: gives it time, interfaces and packets, and does what it asks.
class Engine
{
  public:
    /// @param owner Supplies the settings, the stack and the traces.
    explicit Engine(RoutingProtocol& owner);
    ~Engine();
    Engine(const Engine&) = delete;
    Engine& operator=(const Engine&) = delete;

    /// Tells the router what has changed about the interfaces and the announced networks.
    void Refresh();
    /// Tells the router the subnets of the radios.
    void RefreshSubnets();

    /// Takes IP's ways to relay and to drop a packet, which only RouteInput is told.
    void SetCallbacks(const Ipv4RoutingProtocol::UnicastForwardCallback& forward,
                      const Ipv4RoutingProtocol::ErrorCallback& error);
    /// Takes over a packet of this node's, whose socket is bound to an interface or to LOOPBACK.
    void Originate(Datagram packet, uint32_t interface);
    /// Takes over a unicast packet that RouteInput got for another node.
    void Route(Datagram packet, uint32_t interface);

    /// @return What the router knows of an address.
    ffi::Location Locate(Ipv4Address address) const;
    /// @return Where packets for a destination go from here; with the address 0 if nowhere yet.
    ffi::Hop NextHop(Ipv4Address destination) const;
    /// @return Whether a packet's routing header has come ahead of it.
    bool HasHeaderAhead(const Ipv4Header& ip) const;

    /// @return The routing table of each level, as text.
    std::string GetTables() const;
    /// @return The linked nodes of each level.
    std::vector<std::vector<Ipv4Address>> GetLinks() const;
    /// @return The router's counters.
    Stats GetStats() const;

  private:
    /// How a packet came to be routed here.
    enum class Origin
    {
        OWN,     ///< This node sent it.
        BOUND,   ///< This node sent it, and it may leave by one interface only.
        TRANSIT, ///< A neighbour sent it: the only case that counts as a hop.
        FAILED,  ///< The device gave it back.
    };

    /// A data packet whose fate the router has yet to tell.
    struct Held
    {
        Datagram datagram;  ///< The packet, without a routing header.
        Origin origin;      ///< How it came.
        uint32_t interface; ///< Where it came from.
    };

    /// @return What the link of an interface is to call.
    Link::Handlers HandlersFor(uint32_t interface);
    /// Notes a packet at the end of its route. @return Whether a copy has got there before.
    bool IsDuplicate(const Datagram& datagram);
    /// Sees each IP packet from any device just after IP did, and takes those for BMLRP itself.
    void Receive(Ptr<NetDevice> device,
                 Ptr<const Packet> packet,
                 uint16_t etherType,
                 const Address& from,
                 const Address& to,
                 NetDevice::PacketType type);
    /// Keeps a packet. @return What the router needs to know of it, and its routing header.
    std::pair<ffi::Datagram, std::vector<uint8_t>> Hold(Held packet);
    /// Has the router decide on a packet.
    void Submit(Held packet);
    /// Gives the router a packet that a device gave up on.
    void SubmitFailure(ffi::Hop hop, Datagram packet);
    /// Stops keeping a packet. @return The packet.
    Held Release(uint64_t id);

    /// Makes sure that Wake() runs at a time, in nanoseconds, or before it.
    void WakeBy(int64_t deadline);
    /// Handles the outcomes of unicasts, silent changes to interfaces, and the router's timers.
    void Wake();
    /// Does all that the router asks.
    void Drain();
    /// Sends a control frame.
    void SendFrame(ffi::Hop hop, Bytes frame);
    /// Sends a data packet on, with a new routing header or none.
    void Forward(const Held& packet, ffi::Hop hop, Bytes header);
    /// Hands a packet, or a fragment of it, to IP: to be relayed, or sent without counting a hop.
    void Send(Origin origin, const Datagram& datagram, Ptr<Ipv4Route> route);
    /// Hands a data packet to the node's own stack, or to its other routes.
    void Deliver(const Held& packet);
    /// Discards a data packet, and tells BMLRP's trace and IP's.
    void Drop(const Datagram& datagram, const std::string& reason);
    /// Tells BMLRP's trace that a data packet is lost.
    void TraceDrop(const Datagram& datagram, const std::string& reason);
    /// @return The link of an interface that BMLRP runs on and that is up, or null.
    Link* FindLink(uint32_t interface);

    RoutingProtocol& m_owner;                ///< The protocol object.
    Ptr<Ipv4L3Protocol> m_ipv4;              ///< The node's stack.
    Ptr<Node> m_node;                        ///< The node.
    rust::Box<ffi::Router> m_router;         ///< The router.
    std::map<uint32_t, Link> m_links;        ///< The interfaces that the router knows of.
    std::vector<ffi::Prefix> m_associations; ///< What the router was told to announce.
    bool m_forwarding{true};                 ///< What the router was told about relaying.

    std::unordered_map<uint64_t, Held> m_held; ///< Packets, by their handles.
    uint64_t m_lastId{0};                      ///< The newest handle.
    std::vector<uint8_t> m_frame;              ///< Room for a received frame.

    /// How unicasts went: the tries of a success, or a packet that failed. They wait for Wake().
    std::vector<std::pair<ffi::Hop, std::variant<uint8_t, Datagram>>> m_outcomes;

    Ipv4RoutingProtocol::UnicastForwardCallback m_forward; ///< IP's way to relay.
    Ipv4RoutingProtocol::ErrorCallback m_error;            ///< IP's way to drop.

    EventId m_timer;             ///< The next Wake().
    int64_t m_wakeAt{INT64_MAX}; ///< Its time in nanoseconds.
};

} // namespace ns3::bmlrp

#endif // BMLRP_ENGINE_H
