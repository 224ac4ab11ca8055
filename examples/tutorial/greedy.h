// SPDX-License-Identifier: MIT

// Stands for a protocol that you have downloaded and would rather not edit. It has a helper of its
// own, which puts a layer between UDP and IP. That layer writes the destination's position into
// each packet, and a node passes the packet to the neighbour nearest to that position.
//
// It is no rival to measure against: it knows all positions without sending a hello.

#pragma once

#include "ns3/bmlrp-compat.h"
#include "ns3/double.h"
#include "ns3/ipv4-route.h"
#include "ns3/ipv4-routing-protocol.h"
#include "ns3/mobility-model.h"
#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/udp-l4-protocol.h"

#include <netinet/in.h>

namespace ns3::greedy
{

template <typename Callback>
using Given = bmlrp::compat::InputCallback<Callback>;

class RoutingProtocol : public Ipv4RoutingProtocol
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId id = TypeId("ns3::greedy::RoutingProtocol")
                               .SetParent<Ipv4RoutingProtocol>()
                               .AddConstructor<RoutingProtocol>()
                               .AddAttribute("Reach",
                                             "The longest hop, in metres",
                                             DoubleValue(250),
                                             MakeDoubleAccessor(&RoutingProtocol::m_reach),
                                             MakeDoubleChecker<double>(0));
        return id;
    }

    void SetDownTarget(IpL4Protocol::DownTargetCallback down)
    {
        m_down = down;
    }

    void AddPosition(Ptr<Packet> packet,
                     Ipv4Address from,
                     Ipv4Address to,
                     uint8_t protocol,
                     Ptr<Ipv4Route> route)
    {
        const Vector goal = PositionOf(to);
        const auto whole = Create<Packet>(reinterpret_cast<const uint8_t*>(&goal), sizeof goal);
        whole->AddAtEnd(packet);
        m_down(whole, from, to, protocol, route);
    }

    Ptr<Ipv4Route> RouteOutput(Ptr<Packet>,
                               const Ipv4Header& ip,
                               Ptr<NetDevice>,
                               Socket::SocketErrno& error) override
    {
        const auto route = Towards(PositionOf(ip.GetDestination()), ip);
        error = route ? Socket::ERROR_NOTERROR : Socket::ERROR_NOROUTETOHOST;
        return route;
    }

    bool RouteInput(Ptr<const Packet> packet,
                    const Ipv4Header& ip,
                    Ptr<const NetDevice>,
                    Given<UnicastForwardCallback> forward,
                    Given<MulticastForwardCallback>,
                    Given<LocalDeliverCallback> deliver,
                    Given<ErrorCallback>) override
    {
        if (ip.GetProtocol() != IPPROTO_UDP || !ip.IsLastFragment() || ip.GetFragmentOffset() > 0)
        {
            return false;
        }
        Vector goal;
        packet->CopyData(reinterpret_cast<uint8_t*>(&goal), sizeof goal);
        if (ip.GetDestination() == AddressOf(*m_ipv4))
        {
            const auto datagram = packet->Copy();
            datagram->RemoveAtStart(sizeof goal);
            deliver(datagram, ip, RADIO);
            return true;
        }
        const auto route = Towards(goal, ip);
        if (route)
        {
            forward(route, packet, ip);
        }
        return bool(route);
    }

    void SetIpv4(Ptr<Ipv4> ipv4) override
    {
        m_ipv4 = PeekPointer(ipv4);
    }

    // clang-format off
    void NotifyInterfaceUp(uint32_t) override {}
    void NotifyInterfaceDown(uint32_t) override {}
    void NotifyAddAddress(uint32_t, Ipv4InterfaceAddress) override {}
    void NotifyRemoveAddress(uint32_t, Ipv4InterfaceAddress) override {}
    void PrintRoutingTable(Ptr<OutputStreamWrapper>, Time::Unit) const override {}

    // clang-format on

  private:
    static constexpr uint32_t RADIO = 1;

    static Ipv4Address AddressOf(const Object& node)
    {
        return node.GetObject<Ipv4>()->GetAddress(RADIO, 0).GetLocal();
    }

    static Vector PositionOf(const Object& node)
    {
        return node.GetObject<MobilityModel>()->GetPosition();
    }

    static Vector PositionOf(Ipv4Address address)
    {
        for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
        {
            if (AddressOf(**node) == address)
            {
                return PositionOf(**node);
            }
        }
        return {};
    }

    /// No route if no neighbour is nearer to the goal than this node is.
    Ptr<Ipv4Route> Towards(const Vector& goal, const Ipv4Header& ip) const
    {
        const Vector here = PositionOf(*m_ipv4);
        double nearest = CalculateDistance(here, goal);
        Ptr<Ipv4Route> route;
        for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
        {
            const Vector there = PositionOf(**node);
            if (CalculateDistance(here, there) <= m_reach &&
                CalculateDistance(there, goal) < nearest)
            {
                nearest = CalculateDistance(there, goal);
                route = Create<Ipv4Route>();
                route->SetSource(AddressOf(*m_ipv4));
                route->SetDestination(ip.GetDestination());
                route->SetGateway(AddressOf(**node));
                route->SetOutputDevice(m_ipv4->GetNetDevice(RADIO));
            }
        }
        return route;
    }

    double m_reach = 250;
    Ipv4* m_ipv4 = nullptr; // It owns this protocol.
    IpL4Protocol::DownTargetCallback m_down;
};

NS_OBJECT_ENSURE_REGISTERED(RoutingProtocol);

class Helper
{
  public:
    /// A script calls this once, when every node has its stack.
    void Install() const
    {
        for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
        {
            const auto udp = (*node)->GetObject<UdpL4Protocol>();
            const auto routing = (*node)->GetObject<RoutingProtocol>();
            routing->SetDownTarget(udp->GetDownTarget());
            udp->SetDownTarget(MakeCallback(&RoutingProtocol::AddPosition, routing));
        }
    }
};

} // namespace ns3::greedy
