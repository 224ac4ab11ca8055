// SPDX-License-Identifier: MIT

#include "bmlrp-routing-protocol.h"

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

/// Ipv4L3Protocol makes the loopback its first interface.
constexpr uint32_t LOOPBACK = 0;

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
                            "ns3::bmlrp::RoutingProtocol::LinkTracedCallback");
    return tid;
}

RoutingProtocol::RoutingProtocol()
    : m_random(CreateObject<UniformRandomVariable>())
{
}

RoutingProtocol::~RoutingProtocol() = default;

void
RoutingProtocol::DoDispose()
{
    m_engine.reset();
    m_ipv4 = nullptr;
    Ipv4RoutingProtocol::DoDispose();
}

void
RoutingProtocol::ExcludeInterface(uint32_t interface)
{
    m_excluded.insert(interface);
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

void
RoutingProtocol::SetIpv4(Ptr<Ipv4> ipv4)
{
    NS_ABORT_MSG_IF(m_ipv4 && m_ipv4 != ipv4, "Each node needs a BMLRP instance of its own");
    m_ipv4 = ipv4;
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
    m_engine->Refresh();
}

bool
RoutingProtocol::RunsOn(uint32_t interface) const
{
    return interface != LOOPBACK && m_ipv4->IsUp(interface) &&
           m_ipv4->GetNAddresses(interface) > 0 && m_excluded.count(interface) == 0;
}

bool
RoutingProtocol::IsOnSubnet(uint32_t interface, Ipv4Address destination) const
{
    for (uint32_t i = 0; i < m_ipv4->GetNAddresses(interface); ++i)
    {
        const auto address = m_ipv4->GetAddress(interface, i);
        if (address.GetMask().IsMatch(address.GetLocal(), destination))
        {
            return true;
        }
    }
    return false;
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

bool
RoutingProtocol::IsExcluded(Ipv4Address destination) const
{
    bool excluded = IsOnSubnet(LOOPBACK, destination);
    for (uint32_t i = 1; !m_excluded.empty() && i < m_ipv4->GetNInterfaces(); ++i)
    {
        if (IsOnSubnet(i, destination))
        {
            if (m_excluded.count(i) == 0)
            {
                return false;
            }
            excluded = true;
        }
    }
    return excluded;
}

int32_t
RoutingProtocol::SourceInterface(Ipv4Address destination) const
{
    int32_t first = -1;
    for (uint32_t i = 0; i < m_ipv4->GetNInterfaces(); ++i)
    {
        if (RunsOn(i))
        {
            if (IsOnSubnet(i, destination))
            {
                return i;
            }
            first = first < 0 ? static_cast<int32_t>(i) : first;
        }
    }
    return first;
}

bool
RoutingProtocol::IsInList() const
{
    return PeekPointer(m_ipv4->GetRoutingProtocol()) != this;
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

// The transport header does not exist yet, so the routing header cannot be added here. A unicast
// packet is turned back to RouteInput instead, and is routed there.
Ptr<Ipv4Route>
RoutingProtocol::FirstRoute(Ipv4Address destination, Ptr<NetDevice> oif)
{
    const auto loopback = m_ipv4->GetNetDevice(LOOPBACK);
    if (m_ipv4->GetInterfaceForAddress(destination) >= 0)
    {
        return MakeRoute(destination, destination, destination, oif ? oif : loopback);
    }

    const int32_t interface =
        oif ? m_ipv4->GetInterfaceForDevice(oif) : SourceInterface(destination);
    if (interface < 0 || !RunsOn(interface) || (!oif && IsExcluded(destination)))
    {
        return nullptr;
    }
    const auto device = m_ipv4->GetNetDevice(interface);
    const auto source = m_ipv4->SourceAddressSelection(interface, destination);

    if (destination.IsMulticast() && !destination.IsLocalMulticast() && IsInList())
    {
        return nullptr; // Another member of the list may hold multicast routes.
    }
    if (destination.IsMulticast() || IsBroadcastOn(interface, destination))
    {
        return MakeRoute(source, destination, Ipv4Address::GetAny(), device);
    }

    // A bound socket's packet turns back at its own device, by having that device's address as
    // its gateway: RouteInput then knows the device, and Ipv4ListRouting accepts no other route.
    if (oif && (IsInList() || m_ipv4->GetNInterfaces() > 2))
    {
        return MakeRoute(source, destination, source, device);
    }
    // Otherwise Ipv4ListRouting would drop the packets of a host that does not forward.
    m_ipv4->SetForwarding(LOOPBACK, true);
    return MakeRoute(source, destination, Ipv4Address::GetLoopback(), loopback);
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
    if (protocol != DATA_PROTOCOL && IsExcluded(destination))
    {
        return false;
    }

    if (!m_engine)
    {
        Refresh();
    }
    m_engine->Route(p, header, interface, ucb, ecb);
    return true;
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
