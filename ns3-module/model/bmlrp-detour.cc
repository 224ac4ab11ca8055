// SPDX-License-Identifier: MIT

#include "bmlrp-detour.h"

#include "bmlrp-routing-protocol.h"

#include "ns3/node.h"
#include "ns3/simulator.h"

#include <utility>

namespace ns3::bmlrp
{

Detour::Detour(Ptr<Ipv4L3Protocol> ipv4, Taker taker)
    : m_ipv4(ipv4),
      m_node(ipv4->GetObject<Node>()),
      m_taker(std::move(taker))
{
    m_ipv4->TraceConnectWithoutContext("SendOutgoing", MakeCallback(&Detour::Leave, this));
    // IP registers itself with the node for the loopback alone; the rest goes by traffic control.
    m_node->UnregisterProtocolHandler(MakeCallback(&Ipv4L3Protocol::Receive, PeekPointer(m_ipv4)));
    m_node->RegisterProtocolHandler(MakeCallback(&Detour::Return, this),
                                    ETHERTYPE_IPV4,
                                    m_ipv4->GetNetDevice(LOOPBACK));
}

Detour::~Detour()
{
    m_ipv4->TraceDisconnectWithoutContext("SendOutgoing", MakeCallback(&Detour::Leave, this));
    m_node->UnregisterProtocolHandler(MakeCallback(&Detour::Return, this));
}

void
Detour::Watch(Ptr<Ipv4Route> route, uint32_t boundInterface)
{
    m_route = route;
    m_bound = boundInterface;
    m_askedAt = Now();
}

bool
Detour::IsAskedEndlessly(Ipv4Address destination)
{
    constexpr uint32_t mostRepeats = 1000;
    const bool same = m_route && m_route->GetDestination() == destination && m_askedAt == Now();
    m_repeats = same ? m_repeats + 1 : 0;
    return m_repeats >= mostRepeats;
}

void
Detour::Leave(const Ipv4Header& ip, Ptr<const Packet> payload, uint32_t)
{
    const auto route = std::exchange(m_route, nullptr);
    if (route && route->GetDestination() == ip.GetDestination() && m_askedAt == Now())
    {
        route->SetGateway(Ipv4Address::GetLoopback());
        route->SetOutputDevice(m_ipv4->GetNetDevice(LOOPBACK));
        m_away.emplace(payload->GetUid(), m_bound);
    }
}

void
Detour::Return(Ptr<NetDevice> device,
               Ptr<const Packet> packet,
               uint16_t etherType,
               const Address& from,
               const Address& to,
               NetDevice::PacketType type)
{
    const auto away = m_away.extract(packet->GetUid());
    if (away.empty())
    {
        return m_ipv4->Receive(device, packet, etherType, from, to, type);
    }
    Datagram datagram{Ipv4Header(), packet->Copy()};
    if (Node::ChecksumEnabled())
    {
        datagram.ip.EnableChecksum();
    }
    datagram.payload->RemoveHeader(datagram.ip);
    m_taker(datagram, away.mapped());
}

void
Detour::ProvokeRouteInput(Ipv4Address destination)
{
    Ipv4Header ip;
    ip.SetSource(Ipv4Address::GetLoopback());
    ip.SetDestination(destination);
    ip.SetProtocol(CONTROL_PROTOCOL);
    Inject(m_ipv4, LOOPBACK, {ip, Create<Packet>()});
}

} // namespace ns3::bmlrp
