// SPDX-License-Identifier: MIT

#include "bmlrp-routing-protocol.h"

#include "bmlrp-border.h"
#include "bmlrp-detour.h"
#include "bmlrp-engine.h"
#include "bmlrp-packet.h"

#include "ns3/abort.h"
#include "ns3/boolean.h"
#include "ns3/node.h"
#include "ns3/output-stream-wrapper.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

namespace ns3::bmlrp
{

NS_OBJECT_ENSURE_REGISTERED(RoutingProtocol);

TypeId
RoutingProtocol::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::bmlrp::RoutingProtocol")
            .SetParent<Ipv4RoutingProtocol>()
            .SetGroupName("Bmlrp")
            .AddConstructor<RoutingProtocol>()
            .AddAttribute("Profile",
                          "Paper does what the paper says and no more. Tuned adds shorter routes, "
                          "repair and rationed updates. All nodes must use the same.",
                          EnumValue(TUNED),
                          compat::EnumAccessor(&RoutingProtocol::m_profile),
                          MakeEnumChecker(TUNED, "Tuned", PAPER, "Paper"))
            .AddAttribute("Without",
                          "Mechanisms of Tuned to leave out, joined by commas or plus signs.",
                          StringValue(""),
                          MakeStringAccessor(&RoutingProtocol::m_without),
                          MakeStringChecker())
            .AddAttribute("HelloInterval",
                          "The time between hellos, 10 ms to 1 h. Nodes may differ.",
                          TimeValue(Seconds(1)),
                          MakeTimeAccessor(&RoutingProtocol::m_helloInterval),
                          MakeTimeChecker())
            .AddAttribute("MaxQueueLen",
                          "How many packets may wait for a route, at most 65536.",
                          UintegerValue(64),
                          MakeUintegerAccessor(&RoutingProtocol::m_maxQueueLen),
                          MakeUintegerChecker<uint32_t>())
            .AddAttribute("MaxQueueTime",
                          "How long a packet may wait for a route, 1 ms to 1 h.",
                          TimeValue(Seconds(5)),
                          MakeTimeAccessor(&RoutingProtocol::m_maxQueueTime),
                          MakeTimeChecker())
            .AddAttribute("FillArpCache",
                          "Under Tuned, take neighbours' link-layer addresses from their control "
                          "frames instead of asking with ARP.",
                          BooleanValue(true),
                          MakeBooleanAccessor(&RoutingProtocol::m_fillArpCache),
                          MakeBooleanChecker())
            .AddTraceSource("Drop",
                            "A data packet was discarded, for the reason named.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_dropTrace),
                            "ns3::bmlrp::RoutingProtocol::DropTracedCallback")
            .AddTraceSource("LinkUp",
                            "A link to a neighbour has begun to work both ways.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_linkUpTrace),
                            "ns3::bmlrp::RoutingProtocol::LinkTracedCallback")
            .AddTraceSource("LinkDown",
                            "A link to a neighbour no longer works both ways.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_linkDownTrace),
                            "ns3::bmlrp::RoutingProtocol::LinkTracedCallback")
            .AddTraceSource("TxControl",
                            "IP has handed a control frame to a device.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_txControlTrace),
                            "ns3::bmlrp::RoutingProtocol::TxControlTracedCallback")
            .AddTraceSource("TxData",
                            "IP has handed any other packet to a device that BMLRP runs on.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_txDataTrace),
                            "ns3::bmlrp::RoutingProtocol::TxDataTracedCallback");
    return tid;
}

RoutingProtocol::RoutingProtocol()
    : m_random(CreateObject<UniformRandomVariable>()),
      m_border(std::make_unique<Border>(this))
{
}

RoutingProtocol::~RoutingProtocol() = default;

void
RoutingProtocol::DoDispose()
{
    if (m_ipv4)
    {
        m_ipv4->TraceDisconnectWithoutContext("Tx",
                                              MakeCallback(&RoutingProtocol::TraceSent, this));
    }
    m_engine.reset();
    m_detour.reset();
    m_border->SetIpv4(nullptr);
    m_ipv4 = nullptr;
    Ipv4RoutingProtocol::DoDispose();
}

void
RoutingProtocol::ExcludeInterface(uint32_t interface)
{
    m_border->Exclude(interface);
    ScheduleRefresh();
}

void
RoutingProtocol::AddHostNetworkAssociation(Ipv4Address networkAddr, Ipv4Mask netmask)
{
    m_border->Associate(networkAddr, netmask, true);
    ScheduleRefresh();
}

void
RoutingProtocol::RemoveHostNetworkAssociation(Ipv4Address networkAddr, Ipv4Mask netmask)
{
    m_border->Associate(networkAddr, netmask, false);
    ScheduleRefresh();
}

void
RoutingProtocol::SetRoutingTableAssociation(Ptr<Ipv4StaticRouting> routingTable)
{
    m_border->Associate(routingTable);
    ScheduleRefresh();
}

int64_t
RoutingProtocol::AssignStreams(int64_t stream)
{
    m_random->SetStream(stream);
    return 1;
}

Stats
RoutingProtocol::GetStats() const
{
    return m_engine ? m_engine->GetStats() : Stats{};
}

std::vector<std::vector<Ipv4Address>>
RoutingProtocol::GetLinks() const
{
    return m_engine ? m_engine->GetLinks() : std::vector<std::vector<Ipv4Address>>();
}

uint32_t
RoutingProtocol::GetIdentifier(Ipv4Address address)
{
    return ffi::identifier(address.Get());
}

void
RoutingProtocol::SetIpv4(Ptr<Ipv4> ipv4)
{
    NS_ABORT_MSG_IF(m_ipv4 && m_ipv4 != ipv4, "Each node needs a BMLRP instance of its own");
    if (!m_ipv4)
    {
        const auto stack = ipv4->GetObject<Ipv4L3Protocol>();
        NS_ABORT_MSG_UNLESS(stack, "BMLRP needs ns-3's own IPv4 stack");
        m_ipv4 = ipv4;
        m_border->SetIpv4(ipv4);
        m_detour = std::make_unique<Detour>(stack, [this](Datagram packet, uint32_t interface) {
            Started().Originate(packet, interface);
        });
        stack->TraceConnectWithoutContext("Tx", MakeCallback(&RoutingProtocol::TraceSent, this));
    }
    ScheduleRefresh();
}

void
RoutingProtocol::NotifyInterfaceUp(uint32_t)
{
    ScheduleRefresh();
}

void
RoutingProtocol::NotifyInterfaceDown(uint32_t)
{
    ScheduleRefresh();
}

void
RoutingProtocol::NotifyAddAddress(uint32_t, Ipv4InterfaceAddress)
{
    ScheduleRefresh();
}

void
RoutingProtocol::NotifyRemoveAddress(uint32_t, Ipv4InterfaceAddress)
{
    ScheduleRefresh();
}

// DoInitialize would miss a stack that is installed on a node that is already running.
void
RoutingProtocol::ScheduleRefresh()
{
    if (m_ipv4)
    {
        Simulator::ScheduleWithContext(m_ipv4->GetObject<Node>()->GetId(),
                                       Time(0),
                                       &RoutingProtocol::Refresh,
                                       Ptr<RoutingProtocol>(this));
    }
}

void
RoutingProtocol::Refresh()
{
    if (!m_ipv4)
    {
        return;
    }
    if (!m_engine)
    {
        m_engine = std::make_unique<Engine>(*this);
    }
    m_engine->RefreshSubnets();
    m_engine->Refresh();
}

Engine&
RoutingProtocol::Started()
{
    if (!m_engine)
    {
        Refresh();
    }
    return *m_engine;
}

bool
RoutingProtocol::Claims(Ipv4Address destination, Ptr<NetDevice> oif) const
{
    const auto location = m_engine ? m_engine->Locate(destination) : ffi::Location::Unknown;
    return m_border->Claims(destination, location, oif);
}

bool
RoutingProtocol::IsBroadcastOn(uint32_t interface, Ipv4Address destination) const
{
    for (uint32_t i = 0; i < m_ipv4->GetNAddresses(interface); ++i)
    {
        if (m_ipv4->GetAddress(interface, i).GetBroadcast() == destination)
        {
            return true;
        }
    }
    return destination.IsBroadcast();
}

Ptr<Ipv4Route>
RoutingProtocol::RouteOutput(Ptr<Packet>,
                             const Ipv4Header& header,
                             Ptr<NetDevice> oif,
                             Socket::SocketErrno& sockerr)
{
    auto route = FirstRoute(header.GetDestination(), oif);
    sockerr = route ? Socket::ERROR_NOTERROR : Socket::ERROR_NOROUTETOHOST;
    return route;
}

Ptr<Ipv4Route>
RoutingProtocol::FirstRoute(Ipv4Address destination, Ptr<NetDevice> oif)
{
    const bool endless = m_detour->IsAskedEndlessly(destination);
    m_detour->Watch(nullptr);
    const auto loopback = m_ipv4->GetNetDevice(LOOPBACK);
    if (m_ipv4->GetInterfaceForAddress(destination) >= 0)
    {
        return MakeRoute(destination, destination, destination, oif ? oif : loopback);
    }

    const int32_t interface =
        oif ? m_ipv4->GetInterfaceForDevice(oif) : m_border->SourceInterface(destination);
    if (interface < 0 || !m_border->RunsOn(interface))
    {
        return nullptr;
    }
    const auto device = m_ipv4->GetNetDevice(interface);
    const auto source = m_ipv4->SourceAddressSelection(interface, destination);

    if (destination.IsMulticast() && !destination.IsLocalMulticast() && m_border->IsInList())
    {
        return nullptr; // Another member of the list may hold multicast routes.
    }
    if (destination.IsMulticast() || IsBroadcastOn(interface, destination))
    {
        return MakeRoute(source, destination, Ipv4Address::GetAny(), device);
    }
    if (!Claims(destination, oif))
    {
        return nullptr;
    }

    // Without a next hop, the route turns back to this node: for a bound socket at its own device,
    // as Ipv4ListRouting accepts no other.
    auto route = oif ? MakeRoute(source, destination, source, device)
                     : MakeRoute(source, destination, Ipv4Address::GetLoopback(), loopback);
    const auto next = m_engine && !endless ? m_engine->NextHop(destination) : ffi::Hop{};
    if (next.address != 0 && (!oif || next.interface == static_cast<uint32_t>(interface)))
    {
        route->SetGateway(Ipv4Address(next.address));
        route->SetOutputDevice(m_ipv4->GetNetDevice(next.interface));
    }
    // Otherwise a list would drop what comes back from the loopback of a host that does not
    // forward.
    m_ipv4->SetForwarding(LOOPBACK, true);
    m_detour->Watch(route, oif ? interface : LOOPBACK);
    return route;
}

bool
RoutingProtocol::RouteInput(Ptr<const Packet> p,
                            const Ipv4Header& header,
                            Ptr<const NetDevice> idev,
                            compat::InputCallback<UnicastForwardCallback> ucb,
                            compat::InputCallback<MulticastForwardCallback>,
                            compat::InputCallback<LocalDeliverCallback> lcb,
                            compat::InputCallback<ErrorCallback> ecb)
{
    const auto destination = header.GetDestination();
    const auto protocol = header.GetProtocol();
    const uint32_t interface = m_ipv4->GetInterfaceForDevice(idev);
    Engine& engine = Started();
    engine.SetCallbacks(ucb, ecb);

    if (m_ipv4->IsDestinationAddress(destination, interface))
    {
        if (lcb.IsNull())
        {
            return false; // Multicast that a list has delivered and may yet forward.
        }
        // The engine takes BMLRP's own packets from the device, as a list would not show them here.
        if (protocol != CONTROL_PROTOCOL && protocol != DATA_PROTOCOL)
        {
            const auto owner =
                interface == LOOPBACK ? m_ipv4->GetInterfaceForAddress(destination) : -1;
            lcb(p, header, owner < 0 ? interface : owner);
        }
        return true;
    }
    if (protocol == CONTROL_PROTOCOL)
    {
        return true; // Meant for an address that this node no longer has.
    }
    if (destination.IsMulticast())
    {
        return false;
    }
    // A gateway's own router sees what leaves by it, so that a second copy does not.
    const bool ours =
        protocol == DATA_PROTOCOL || engine.HasHeaderAhead(header) ||
        Claims(destination, nullptr) ||
        (engine.Locate(destination) == ffi::Location::Here && m_border->IsAdHoc(interface));
    if (ours)
    {
        engine.Route({header, p->Copy()}, interface);
    }
    return ours;
}

void
RoutingProtocol::TraceSent(Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t interface)
{
    if ((m_txControlTrace.IsEmpty() && m_txDataTrace.IsEmpty()) || !m_border->RunsOn(interface))
    {
        return;
    }
    Datagram datagram{Ipv4Header(), packet->Copy()};
    datagram.payload->RemoveHeader(datagram.ip);
    if (datagram.ip.GetProtocol() == CONTROL_PROTOCOL)
    {
        return m_txControlTrace(packet, interface);
    }
    m_txDataTrace(packet, interface, RemoveRoutingHeader(datagram).size());
}

void
RoutingProtocol::PrintRoutingTable(Ptr<OutputStreamWrapper> stream, Time::Unit unit) const
{
    const auto node = m_ipv4->GetObject<Node>();
    *stream->GetStream() << "Node: " << node->GetId() << ", Time: " << Now().As(unit)
                         << ", Local time: " << node->GetLocalTime().As(unit)
                         << ", BMLRP Routing table\n"
                         << (m_engine ? m_engine->GetTables() : "") << std::endl;
}

} // namespace ns3::bmlrp
