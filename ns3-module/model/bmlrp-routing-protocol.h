// SPDX-License-Identifier: MIT

#ifndef BMLRP_ROUTING_PROTOCOL_H
#define BMLRP_ROUTING_PROTOCOL_H

#include "bmlrp-compat.h"

#include "ns3/ipv4-routing-protocol.h"
#include "ns3/ipv4-static-routing.h"
#include "ns3/nstime.h"
#include "ns3/random-variable-stream.h"
#include "ns3/traced-callback.h"

#include <array>
#include <memory>
#include <set>
#include <string>
#include <vector>

/// @defgroup bmlrp BMLRP Routing

namespace ns3::bmlrp
{

class Border;
class Detour;
class Engine;

constexpr uint8_t CONTROL_PROTOCOL = 253; ///< IP protocol number of control frames.
constexpr uint8_t DATA_PROTOCOL = 254;    ///< IP protocol number of data with a routing header.

/**
 * @ingroup bmlrp
 * A node's counters. Bytes are those of messages, without IP and frame headers.
 */
struct Stats
{
    uint64_t helloBytes{};                  ///< Hellos sent, with their level-0 updates.
    std::array<uint64_t, 32> updateBytes{}; ///< Updates sent or relayed, by virtual level.
    uint64_t flowBytes{};                   ///< Flow route reports, and headers sent ahead.
    uint64_t routedMessages{};              ///< Messages sent or relayed, but for hellos.
    uint64_t lostMessages{};                ///< Routed messages given up for want of a way on.
    uint64_t malformed{};                   ///< Frames and headers that could not be read.
    uint64_t refused{};                     ///< Input past a limit, or from another profile.
    uint64_t tableChanges{};                ///< Changes of a link or a neighbour's advertisement.
    uint64_t knownNodes{};                  ///< Other nodes now in any table or cache.
    uint64_t dataHops{};                    ///< Data packets handed to a neighbour, each try.
    uint64_t upperLevelHops{};              ///< Those that took a route of a level above 0.
};

/**
 * @ingroup bmlrp
 * The Binary Multi-Level Routing Protocol. Attributes are read when the node starts.
 */
class RoutingProtocol : public Ipv4RoutingProtocol
{
  public:
    /// A set of parameters. All nodes of a network use the same one.
    enum Profile
    {
        PAPER, ///< What the paper says and no more.
        TUNED, ///< The paper's levels with shorter routes, repair and rationed updates.
    };

    /// Signature of the Drop trace. The packet is the IP payload, without a routing header.
    using DropTracedCallback = void (*)(const Ipv4Header& header,
                                        Ptr<const Packet> packet,
                                        const std::string& reason);
    /// Signature of the LinkUp and LinkDown traces.
    using LinkTracedCallback = void (*)(uint32_t interface, Ipv4Address neighbour);

    /// Signature of the TxControl trace. The packet starts with its IP header.
    using TxControlTracedCallback = void (*)(Ptr<const Packet> packet, uint32_t interface);
    /// Signature of the TxData trace, which also tells how many bytes are a routing header.
    using TxDataTracedCallback = void (*)(Ptr<const Packet> packet,
                                          uint32_t interface,
                                          uint32_t routingBytes);

    /// @return The object's TypeId.
    static TypeId GetTypeId();

    RoutingProtocol();
    ~RoutingProtocol() override;

    /**
     * Keeps BMLRP off an interface, and leaves that interface's subnets to other protocols.
     * @param interface The IPv4 interface index.
     */
    void ExcludeInterface(uint32_t interface);

    /**
     * Announces a network, so that packets for it come here and are handed to the node's other
     * routes. The longest prefix wins, and then the nearest gateway.
     * @param networkAddr The network; 0.0.0.0 for a default route.
     * @param netmask Its mask.
     */
    void AddHostNetworkAssociation(Ipv4Address networkAddr, Ipv4Mask netmask);

    /**
     * Stops announcing a network.
     * @param networkAddr The network.
     * @param netmask Its mask.
     */
    void RemoveHostNetworkAssociation(Ipv4Address networkAddr, Ipv4Mask netmask);

    /**
     * Announces those routes of a table that lead out of the ad hoc network, and follows changes.
     * @param routingTable The table, in place of any earlier one; or null.
     */
    void SetRoutingTableAssociation(Ptr<Ipv4StaticRouting> routingTable);

    /**
     * Fixes the random stream that seeds all jitter. Call it before the node starts.
     * @param stream The stream index to use.
     * @return The number of streams used, which is 1.
     */
    int64_t AssignStreams(int64_t stream);

    /// @return The counters since the node started.
    Stats GetStats() const;

    /// @return For each level from 0, the nodes that this one is linked with now.
    std::vector<std::vector<Ipv4Address>> GetLinks() const;

    /**
     * @param address A node's address.
     * @return Its identifier, first bit highest. The nodes of level i share their first i bits.
     */
    static uint32_t GetIdentifier(Ipv4Address address);

    Ptr<Ipv4Route> RouteOutput(Ptr<Packet> p,
                               const Ipv4Header& header,
                               Ptr<NetDevice> oif,
                               Socket::SocketErrno& sockerr) override;
    bool RouteInput(Ptr<const Packet> p,
                    const Ipv4Header& header,
                    Ptr<const NetDevice> idev,
                    compat::InputCallback<UnicastForwardCallback> ucb,
                    compat::InputCallback<MulticastForwardCallback> mcb,
                    compat::InputCallback<LocalDeliverCallback> lcb,
                    compat::InputCallback<ErrorCallback> ecb) override;
    void NotifyInterfaceUp(uint32_t interface) override;
    void NotifyInterfaceDown(uint32_t interface) override;
    void NotifyAddAddress(uint32_t interface, Ipv4InterfaceAddress address) override;
    void NotifyRemoveAddress(uint32_t interface, Ipv4InterfaceAddress address) override;
    void SetIpv4(Ptr<Ipv4> ipv4) override;
    void PrintRoutingTable(Ptr<OutputStreamWrapper> stream,
                           Time::Unit unit = Time::S) const override;

  protected:
    void DoDispose() override;

  private:
    friend class Engine;

    /// Schedules Refresh() for this instant, in the node's own context.
    void ScheduleRefresh();
    /// Starts the engine if need be, and shows it the interfaces as they are now.
    void Refresh();
    /// @return The engine, which this starts if need be.
    Engine& Started();
    /// @return Whether BMLRP takes a unicast packet for another node, and no other routes do.
    bool Claims(Ipv4Address destination, Ptr<NetDevice> oif) const;
    /// @return Whether the destination is a broadcast address of the interface.
    bool IsBroadcastOn(uint32_t interface, Ipv4Address destination) const;
    /// @return The route for a packet that this node sends, or null.
    Ptr<Ipv4Route> FirstRoute(Ipv4Address destination, Ptr<NetDevice> oif);
    /// Listens to IP's trace source Tx, and tells TxControl or TxData.
    void TraceSent(Ptr<const Packet> packet, Ptr<Ipv4> ipv4, uint32_t interface);

    Profile m_profile;      ///< The Profile attribute.
    std::string m_without;  ///< The Without attribute.
    Time m_helloInterval;   ///< The HelloInterval attribute.
    uint32_t m_maxQueueLen; ///< The MaxQueueLen attribute.
    Time m_maxQueueTime;    ///< The MaxQueueTime attribute.
    bool m_fillArpCache;    ///< The FillArpCache attribute.

    /// The Drop trace.
    TracedCallback<const Ipv4Header&, Ptr<const Packet>, const std::string&> m_dropTrace;
    TracedCallback<uint32_t, Ipv4Address> m_linkUpTrace;                 ///< The LinkUp trace.
    TracedCallback<uint32_t, Ipv4Address> m_linkDownTrace;               ///< The LinkDown trace.
    TracedCallback<Ptr<const Packet>, uint32_t> m_txControlTrace;        ///< The TxControl trace.
    TracedCallback<Ptr<const Packet>, uint32_t, uint32_t> m_txDataTrace; ///< The TxData trace.

    Ptr<Ipv4> m_ipv4;                    ///< The node's stack; null once disposed.
    Ptr<UniformRandomVariable> m_random; ///< Seeds the engine.
    std::unique_ptr<Border> m_border;    ///< Where the ad hoc network ends.
    std::unique_ptr<Detour> m_detour;    ///< Catches the node's own packets; null without a stack.
    std::unique_ptr<Engine> m_engine;    ///< Null until the node starts.
};

} // namespace ns3::bmlrp

#endif // BMLRP_ROUTING_PROTOCOL_H
