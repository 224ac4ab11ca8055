// SPDX-License-Identifier: MIT

#include "oracle.h"

#include "links.h"

#include "ns3/bmlrp-compat.h"
#include "ns3/frame-exchange-manager.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/ipv4-route.h"
#include "ns3/llc-snap-header.h"
#include "ns3/simulator.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"

#include <map>
#include <memory>
#include <tuple>

namespace compare
{

using namespace ns3;

namespace
{

/// How often a node sends a packet again after its radio has given up on it.
constexpr uint32_t RESENDS = 3;

/// Where a packet has got to.
struct Custody
{
    uint32_t node;        ///< The last to receive it.
    uint32_t resends = 0; ///< By that node.
};

/// What all nodes know together.
struct Knowledge
{
    World world;
    /// It takes the first that has a path: a selfish node that drops only some is a last resort.
    std::vector<Topology> topologies;
    /// By a packet's uid, IP identification and fragment offset.
    std::map<std::tuple<uint64_t, uint16_t, uint16_t>, Custody> packets;

    /// The record of a packet. One that has made no hop yet is with `node`.
    Custody& Of(const Packet& packet, const Ipv4Header& ip, uint32_t node)
    {
        const std::tuple key{packet.GetUid(), ip.GetIdentification(), ip.GetFragmentOffset()};
        return packets.try_emplace(key, Custody{node}).first->second;
    }
};

/// One node's routing.
class Oracle : public Ipv4RoutingProtocol
{
  public:
    /// How RouteInput takes a callback in this version of ns-3.
    template <typename T>
    using Input = bmlrp::compat::InputCallback<T>;

    /// Starts to listen for the radio's failures.
    Oracle(std::shared_ptr<Knowledge> knowledge, uint32_t node)
        : m_all(std::move(knowledge)),
          m_node(node)
    {
        using Frame = bmlrp::compat::DroppedFrame<FrameExchangeManager::DroppedMpdu>::Type;
        const auto mac = DynamicCast<WifiNetDevice>(m_all->world.radios.Get(node))->GetMac();
        const auto dropped = MakeCallback(&Oracle::Dropped<Frame>, this);
        NS_ABORT_UNLESS(mac->TraceConnectWithoutContext("DroppedMpdu", dropped));
    }

    Ptr<Ipv4Route> RouteOutput(Ptr<Packet>,
                               const Ipv4Header& ip,
                               Ptr<NetDevice>,
                               Socket::SocketErrno& error) override
    {
        const auto route = RouteTo(ip.GetDestination());
        error = route ? Socket::ERROR_NOTERROR : Socket::ERROR_NOROUTETOHOST;
        return route;
    }

    bool RouteInput(Ptr<const Packet> packet,
                    const Ipv4Header& ip,
                    Ptr<const NetDevice> device,
                    Input<UnicastForwardCallback> forward,
                    Input<MulticastForwardCallback>,
                    Input<LocalDeliverCallback> deliver,
                    Input<ErrorCallback>) override
    {
        m_all->Of(*packet, ip, m_node) = {m_node};
        if (ip.GetDestination() == AddressOf(m_node))
        {
            deliver(packet, ip, m_ip->GetInterfaceForDevice(device));
            return true;
        }
        const auto route = RouteTo(ip.GetDestination());
        if (route)
        {
            forward(route, packet, ip);
        }
        return static_cast<bool>(route);
    }

    void SetIpv4(Ptr<Ipv4> ip) override
    {
        m_ip = ip;
    }

    void NotifyInterfaceUp(uint32_t) override
    {
    }

    void NotifyInterfaceDown(uint32_t) override
    {
    }

    void NotifyAddAddress(uint32_t, Ipv4InterfaceAddress) override
    {
    }

    void NotifyRemoveAddress(uint32_t, Ipv4InterfaceAddress) override
    {
    }

    void PrintRoutingTable(Ptr<OutputStreamWrapper>, Time::Unit) const override
    {
    }

  private:
    /// A node's address. They count up from the first node's.
    Ipv4Address AddressOf(uint32_t node) const
    {
        return m_all->world.interfaces.GetAddress(node);
    }

    /// The first hop of a shortest path as of now, if there is one.
    Ptr<Ipv4Route> RouteTo(Ipv4Address destination)
    {
        const World& world = m_all->world;
        const uint32_t to = destination.Get() - AddressOf(0).Get();
        std::optional<uint32_t> next;
        for (Topology& topology : m_all->topologies)
        {
            if (!next && to < world.nodes.GetN())
            {
                next = topology.NextHop(Now().GetSeconds(), m_node, to);
            }
        }
        if (!next)
        {
            return nullptr;
        }
        world.Introduce(m_node, *next);
        const auto route = Create<Ipv4Route>();
        route->SetSource(AddressOf(m_node));
        route->SetDestination(destination);
        route->SetGateway(AddressOf(*next));
        route->SetOutputDevice(world.devices.Get(m_node));
        return route;
    }

    /// Sends a failed frame's packet again, unless only the acknowledgements were lost.
    template <typename Frame>
    void Dropped(WifiMacDropReason reason, Ptr<const Frame> frame)
    {
        const WifiMacHeader& mac = frame->GetHeader();
        if (reason != WIFI_MAC_DROP_REACHED_RETRY_LIMIT || !mac.HasData() ||
            mac.IsMoreFragments() || mac.GetFragmentNumber() != 0 ||
            (mac.IsQosData() && mac.IsQosAmsdu()))
        {
            return;
        }
        const Ptr<Packet> packet = frame->GetPacket()->Copy();
        LlcSnapHeader llc;
        Ipv4Header ip;
        packet->RemoveHeader(llc);
        packet->RemoveHeader(ip);
        Custody& custody = m_all->Of(*packet, ip, m_node);
        if (custody.node == m_node && custody.resends++ < RESENDS)
        {
            Simulator::ScheduleNow(&Oracle::Resend, this, packet, ip);
        }
    }

    /// Routes a packet anew.
    void Resend(Ptr<Packet> packet, Ipv4Header ip)
    {
        if (const auto route = RouteTo(ip.GetDestination()))
        {
            m_ip->SendWithHeader(packet, ip, route);
        }
    }

    void DoDispose() override
    {
        m_ip = nullptr;
        m_all.reset();
    }

    std::shared_ptr<Knowledge> m_all; ///< Shared by all nodes.
    uint32_t m_node;                  ///< This node's number.
    Ptr<Ipv4> m_ip;                   ///< This node's IP.
};

} // namespace

void
InstallOracle(const Options& o, const World& world, const Movement& movement)
{
    const auto knowledge = std::make_shared<Knowledge>(
        Knowledge{world, {TopologyOf(o, movement, Avoiding::THOSE_THAT_DROP_ANY)}, {}});
    if (o.selfishDrop < 1)
    {
        knowledge->topologies.push_back(TopologyOf(o, movement));
    }
    for (uint32_t i = 0; i < world.nodes.GetN(); ++i)
    {
        world.interfaces.Get(i).first->SetRoutingProtocol(CreateObject<Oracle>(knowledge, i));
    }
}

} // namespace compare
