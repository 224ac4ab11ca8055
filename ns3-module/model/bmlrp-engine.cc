// SPDX-License-Identifier: MIT

#include "bmlrp-engine.h"

#include "bmlrp-border.h"
#include "bmlrp-detour.h"

#include "ns3/abort.h"
#include "ns3/log.h"
#include "ns3/node.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <iterator>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("BmlrpRoutingProtocol");

namespace bmlrp
{
namespace
{

/// The log levels at which the core explains itself.
constexpr auto EXPLAINED = static_cast<LogLevel>(LOG_INFO | LOG_DEBUG | LOG_LOGIC);

std::string
Text(const ffi::Output& output)
{
    return {output.bytes.begin(), output.bytes.end()};
}

int64_t
Nanos()
{
    return Now().GetNanoSeconds();
}

ffi::Label
LabelOf(const Ipv4Header& ip)
{
    return {ip.GetSource().Get(),
            ip.GetDestination().Get(),
            ip.GetProtocol(),
            ip.GetTtl(),
            ip.GetIdentification()};
}

rust::Box<ffi::Router>
NewRouter(ffi::Settings settings, const std::string& without, Ptr<UniformRandomVariable> random)
{
    std::copy(without.begin(), without.end(), std::back_inserter(settings.without));
    constexpr double half = 1ULL << 32;
    const auto high = static_cast<uint64_t>(random->GetValue(0, half));
    const auto low = static_cast<uint64_t>(random->GetValue(0, half));
    return Checked([&] { return ffi::new_router(settings, high << 32 | low); });
}

} // namespace

Engine::Engine(RoutingProtocol& owner)
    : m_owner(owner),
      m_ipv4(owner.m_ipv4->GetObject<Ipv4L3Protocol>()),
      m_node(owner.m_ipv4->GetObject<Node>()),
      m_router(NewRouter({owner.m_profile == RoutingProtocol::TUNED,
                          {},
                          owner.m_helloInterval.GetNanoSeconds(),
                          owner.m_maxQueueLen,
                          owner.m_maxQueueTime.GetNanoSeconds()},
                         owner.m_without,
                         owner.m_random))
{
}

Engine::~Engine()
{
    m_timer.Cancel();
    m_node->UnregisterProtocolHandler(MakeCallback(&Engine::Receive, this));
}

void
Engine::Refresh()
{
    const int64_t now = Nanos();
    m_router->set_tracing(g_log.IsEnabled(EXPLAINED));
    bool forwarding = true;
    for (uint32_t i = 0; i < m_ipv4->GetNInterfaces(); ++i)
    {
        if (!m_owner.m_border->RunsOn(i))
        {
            if (m_links.erase(i) > 0)
            {
                Checked([&] { m_router->remove_interface(now, i); });
            }
            continue;
        }
        forwarding &= m_ipv4->IsForwarding(i);
        if (m_links.count(i) == 0)
        {
            const bool fill = m_owner.m_fillArpCache && m_owner.m_profile == RoutingProtocol::TUNED;
            m_links.try_emplace(i, m_ipv4->GetInterface(i), fill, HandlersFor(i));
            // Registered anew, so that it stays behind IP's handler for the new device.
            const auto receive = MakeCallback(&Engine::Receive, this);
            m_node->UnregisterProtocolHandler(receive);
            m_node->RegisterProtocolHandler(receive, ETHERTYPE_IPV4, nullptr);
        }
        if (auto& link = m_links.at(i); link.Refresh())
        {
            const auto& addresses = link.GetAddresses();
            Checked([&] {
                m_router->set_interface(now,
                                        i,
                                        {addresses.data(), addresses.size()},
                                        link.GetMtu());
            });
        }
    }
    if (forwarding != m_forwarding)
    {
        m_forwarding = forwarding;
        Checked([&] { m_router->set_forwarding(now, forwarding); });
    }
    if (auto networks = m_owner.m_border->Associations(); networks != m_associations)
    {
        m_associations = std::move(networks);
        Checked([&] {
            m_router->set_associations(now, {m_associations.data(), m_associations.size()});
        });
    }
    Drain();
}

void
Engine::RefreshSubnets()
{
    const auto subnets = m_owner.m_border->Subnets();
    Checked([&] { m_router->set_subnets(Nanos(), {subnets.data(), subnets.size()}); });
}

// The device may be in the middle of its own work, so the router hears of it in Wake().
Link::Handlers
Engine::HandlersFor(uint32_t interface)
{
    const auto outcome = [this, interface](Ipv4Address neighbour, const auto& how) {
        m_outcomes.emplace_back(ffi::Hop{interface, neighbour.Get()}, how);
        WakeBy(Nanos());
    };
    const auto arrival = [this](Datagram& packet) {
        RemoveRoutingHeader(packet);
        return !IsDuplicate(packet);
    };
    return {outcome, outcome, arrival};
}

bool
Engine::IsDuplicate(const Datagram& datagram)
{
    const auto identity = Identify(datagram);
    const bool duplicate = Checked([&] { return m_router->is_duplicate(Nanos(), View(identity)); });
    if (duplicate)
    {
        NS_LOG_INFO("Discarded a second copy of a packet to " << datagram.ip.GetDestination());
    }
    return duplicate;
}

// A transport protocol would be told neither the link-layer source nor of single fragments.
void
Engine::Receive(Ptr<NetDevice> device,
                Ptr<const Packet> packet,
                uint16_t,
                const Address& from,
                const Address&,
                NetDevice::PacketType)
{
    const int32_t interface = m_ipv4->GetInterfaceForDevice(device);
    Link* link = interface < 0 ? nullptr : FindLink(interface);
    if (!link)
    {
        return;
    }
    Ipv4Header ip;
    if (Node::ChecksumEnabled())
    {
        ip.EnableChecksum();
    }
    const uint32_t start = packet->PeekHeader(ip);
    const uint32_t size = std::min<uint32_t>(ip.GetPayloadSize(), packet->GetSize() - start);
    const bool control = ip.GetProtocol() == CONTROL_PROTOCOL;
    if (const auto* neighbour = control ? nullptr : link->FindNeighbour(from))
    {
        const ffi::Hop hop{static_cast<uint32_t>(interface), neighbour->Get()};
        Checked([&] { m_router->handle_link_activity(Nanos(), hop); });
        Drain();
    }
    if ((!control && ip.GetProtocol() != DATA_PROTOCOL) || !ip.IsChecksumOk() ||
        !m_ipv4->IsDestinationAddress(ip.GetDestination(), interface))
    {
        return;
    }
    if (!control)
    {
        Submit({{ip, packet->CreateFragment(start, size)},
                Origin::TRANSIT,
                static_cast<uint32_t>(interface)});
        return;
    }

    m_frame.resize(start + size);
    packet->CopyData(m_frame.data(), m_frame.size());
    const ffi::Hop hop{static_cast<uint32_t>(interface), ip.GetSource().Get()};
    const Bytes frame(m_frame.data() + start, size);
    if (Checked([&] { return m_router->handle_frame(Nanos(), hop, frame); }))
    {
        link->Hear(ip.GetSource(), from);
        if (const auto dbm = link->GetSignal())
        {
            Checked([&] { m_router->handle_signal(Nanos(), hop, *dbm); });
        }
    }
    Drain();
}

void
Engine::SetCallbacks(const Ipv4RoutingProtocol::UnicastForwardCallback& forward,
                     const Ipv4RoutingProtocol::ErrorCallback& error)
{
    if (m_error.IsNull())
    {
        m_forward = forward;
        m_error = error;
    }
}

void
Engine::Originate(Datagram packet, uint32_t interface)
{
    Submit({packet, interface == LOOPBACK ? Origin::OWN : Origin::BOUND, interface});
}

void
Engine::Route(Datagram packet, uint32_t interface)
{
    if (interface == LOOPBACK)
    {
        return Originate(packet, interface); // It brought its own IP header, and had no next hop.
    }
    if (!m_ipv4->IsForwarding(interface))
    {
        RemoveRoutingHeader(packet);
        Drop(packet, "not-forwarding");
        return Refresh();
    }
    Submit({packet, Origin::TRANSIT, interface});
}

ffi::Location
Engine::Locate(Ipv4Address address) const
{
    return Checked([&] { return m_router->locate(address.Get()); });
}

ffi::Hop
Engine::NextHop(Ipv4Address destination) const
{
    return Checked([&] { return m_router->next_hop(Nanos(), destination.Get()); });
}

bool
Engine::HasHeaderAhead(const Ipv4Header& ip) const
{
    return !m_router->header_ahead(LabelOf(ip), false).empty();
}

std::pair<ffi::Datagram, std::vector<uint8_t>>
Engine::Hold(Held packet)
{
    const auto& ip = packet.datagram.ip;
    ffi::Datagram summary{++m_lastId, ip.GetDestination().Get(), ip.GetProtocol()};
    auto header = RemoveRoutingHeader(packet.datagram);
    const bool failed = packet.origin == Origin::FAILED;
    if (summary.protocol != DATA_PROTOCOL && (failed || packet.origin == Origin::TRANSIT))
    {
        const auto ahead = m_router->header_ahead(LabelOf(ip), failed);
        header.assign(ahead.begin(), ahead.end());
        summary.protocol = header.empty() ? summary.protocol : DATA_PROTOCOL;
    }
    m_held.emplace(summary.id, std::move(packet));
    return {summary, std::move(header)};
}

void
Engine::Submit(Held packet)
{
    const auto held = Hold(std::move(packet));
    Checked([&] { m_router->handle_packet(Nanos(), held.first, View(held.second)); });
    Drain();
}

void
Engine::SubmitFailure(ffi::Hop hop, Datagram packet)
{
    if (packet.ip.GetProtocol() == CONTROL_PROTOCOL)
    {
        m_frame.resize(packet.payload->GetSize());
        packet.payload->CopyData(m_frame.data(), m_frame.size());
        Checked([&] { m_router->handle_failed_frame(Nanos(), hop, View(m_frame)); });
        return;
    }
    const auto held = Hold({packet, Origin::FAILED, hop.interface});
    Checked([&] { m_router->handle_failed_packet(Nanos(), hop, held.first, View(held.second)); });
}

Engine::Held
Engine::Release(uint64_t id)
{
    auto entry = m_held.extract(id);
    NS_ABORT_MSG_IF(entry.empty(), "The BMLRP core decided twice on one packet");
    return std::move(entry.mapped());
}

// A deadline that moves later leaves the event alone: waking early is cheaper than rescheduling.
void
Engine::WakeBy(int64_t deadline)
{
    if (deadline >= m_wakeAt)
    {
        return;
    }
    Time at = std::max(NanoSeconds(deadline), Now());
    if (at.GetNanoSeconds() < deadline)
    {
        at += TimeStep(1); // The clock is coarser than nanoseconds.
    }
    m_wakeAt = deadline;
    m_timer.Cancel();
    m_timer = Simulator::Schedule(at - Now(), &Engine::Wake, this);
}

void
Engine::Wake()
{
    m_wakeAt = INT64_MAX;
    for (const auto& outcome : std::exchange(m_outcomes, {}))
    {
        if (const auto* tries = std::get_if<uint8_t>(&outcome.second))
        {
            Checked([&] { m_router->handle_link_success(Nanos(), outcome.first, *tries); });
        }
        else
        {
            SubmitFailure(outcome.first, std::get<Datagram>(outcome.second));
        }
    }
    Checked([&] { m_router->handle_timeout(Nanos()); });
    Refresh(); // ns-3 announces neither a new MTU nor a new forwarding flag.
}

void
Engine::Drain()
{
    while (true)
    {
        const auto output = Checked([&] { return m_router->poll(); });
        const Ipv4Address neighbour(output.hop.address);
        switch (output.action)
        {
        case ffi::Action::Wait:
            WakeBy(output.deadline);
            return;
        case ffi::Action::Frame:
            SendFrame(output.hop, View(output.bytes));
            break;
        case ffi::Action::Forward:
            Forward(Release(output.packet), output.hop, View(output.bytes));
            break;
        case ffi::Action::Deliver:
            Deliver(Release(output.packet));
            break;
        case ffi::Action::Drop:
            Drop(Release(output.packet).datagram, Text(output));
            break;
        case ffi::Action::LinkUp:
            m_owner.m_border->NoteNeighbour(output.hop.interface, neighbour);
            m_owner.m_linkUpTrace(output.hop.interface, neighbour);
            break;
        case ffi::Action::LinkDown:
            m_owner.m_linkDownTrace(output.hop.interface, neighbour);
            break;
        case ffi::Action::ExplainLink:
            NS_LOG_INFO(Text(output));
            break;
        case ffi::Action::ExplainRound:
            NS_LOG_DEBUG(Text(output));
            break;
        case ffi::Action::ExplainOther:
            NS_LOG_LOGIC(Text(output));
            break;
        }
    }
}

Link*
Engine::FindLink(uint32_t interface)
{
    const auto link = m_links.find(interface);
    return link != m_links.end() && m_ipv4->IsUp(interface) ? &link->second : nullptr;
}

void
Engine::SendFrame(ffi::Hop hop, Bytes frame)
{
    Link* link = FindLink(hop.interface);
    if (!link)
    {
        return;
    }
    auto packet = Create<Packet>();
    packet->AddHeader(ControlHeader(frame));
    SocketPriorityTag priority; // What priority queue discs go by.
    priority.SetPriority(Socket::NS3_PRIO_CONTROL);
    packet->AddPacketTag(priority);

    Ipv4Header ip;
    ip.SetSource(Ipv4Address(link->GetAddresses().front()));
    ip.SetDestination(Ipv4Address(hop.address));
    ip.SetProtocol(CONTROL_PROTOCOL);
    ip.SetPayloadSize(frame.size());
    ip.SetTtl(1);
    ip.SetTos(ip.GetDestination().IsBroadcast() ? BROADCAST_TOS : UNICAST_TOS);
    m_ipv4->SendWithHeader(packet, ip, link->RouteTo(ip.GetDestination(), ip));
}

void
Engine::Forward(const Held& packet, ffi::Hop hop, Bytes header)
{
    const auto& datagram = packet.datagram;
    Link* link = FindLink(hop.interface);
    if (!link)
    {
        return Drop(datagram, "interface-down");
    }
    if (packet.origin == Origin::BOUND && hop.interface != packet.interface)
    {
        return Drop(datagram, "bound-device");
    }
    const auto route = link->RouteTo(Ipv4Address(hop.address), datagram.ip);
    const auto send = [&](const Datagram& piece) { Send(packet.origin, piece, route); };
    if (packet.origin == Origin::TRANSIT && datagram.ip.GetTtl() <= 1)
    {
        // IP drops it, and its ICMP message quotes the packet as the sender made it.
        TraceDrop(datagram, "ttl-expired");
        return send(datagram);
    }

    if (header.empty())
    {
        // Only wifi lets the destination itself refuse a copy.
        if (link->IsWifi() || packet.origin != Origin::TRANSIT || !IsDuplicate(datagram))
        {
            send(datagram);
        }
        return;
    }
    const uint32_t mtu = route->GetOutputDevice()->GetMtu();
    const uint32_t size = datagram.ip.GetSerializedSize() + datagram.payload->GetSize();
    if (size <= mtu && size + header.size() > mtu)
    {
        auto label = LabelOf(datagram.ip);
        label.ttl -= packet.origin == Origin::TRANSIT;
        for (const auto& frame :
             Checked([&] { return m_router->send_header_ahead(Nanos(), hop, label, header); }))
        {
            SendFrame(frame.hop, View(frame.bytes));
        }
        return send(datagram);
    }
    const auto pieces = AddRoutingHeader(datagram, header, mtu);
    if (pieces.empty())
    {
        return Drop(datagram, "route-too-long");
    }
    std::for_each(pieces.begin(), pieces.end(), send);
}

void
Engine::Send(Origin origin, const Datagram& datagram, Ptr<Ipv4Route> route)
{
    if (origin == Origin::TRANSIT)
    {
        m_forward(route, datagram.payload, datagram.ip);
    }
    else
    {
        m_ipv4->SendWithHeader(datagram.payload, datagram.ip, route);
    }
}

// Entering IP from below, the packet reaches reassembly and raw sockets in every ns-3 version.
void
Engine::Deliver(const Held& packet)
{
    const auto& datagram = packet.datagram;
    const auto destination = datagram.ip.GetDestination();
    const int32_t interface = m_ipv4->IsDestinationAddress(destination, packet.interface)
                                  ? static_cast<int32_t>(packet.interface)
                                  : m_ipv4->GetInterfaceForAddress(destination);
    if (interface >= 0)
    {
        return Inject(m_ipv4, interface, datagram);
    }
    const auto route = m_owner.m_border->ExitRoute(datagram.ip);
    if (!route)
    {
        return Drop(datagram, "no-route");
    }
    if (packet.origin != Origin::TRANSIT || !IsDuplicate(datagram))
    {
        Send(packet.origin, datagram, route);
    }
}

void
Engine::Drop(const Datagram& datagram, const std::string& reason)
{
    TraceDrop(datagram, reason);
    if (m_error.IsNull())
    {
        m_owner.m_detour->ProvokeRouteInput(datagram.ip.GetDestination());
    }
    if (!m_error.IsNull())
    {
        m_error(datagram.payload, datagram.ip, Socket::ERROR_NOROUTETOHOST);
    }
}

void
Engine::TraceDrop(const Datagram& datagram, const std::string& reason)
{
    NS_LOG_INFO("Dropped a packet to " << datagram.ip.GetDestination() << ": " << reason);
    m_owner.m_dropTrace(datagram.ip, datagram.payload, reason);
}

std::string
Engine::GetTables() const
{
    return std::string(Checked([&] { return m_router->tables(); }));
}

std::vector<std::vector<Ipv4Address>>
Engine::GetLinks() const
{
    std::vector<std::vector<Ipv4Address>> levels;
    for (const auto& level : Checked([&] { return m_router->levels(); }))
    {
        levels.emplace_back(level.links.begin(), level.links.end());
    }
    return levels;
}

Stats
Engine::GetStats() const
{
    const auto counters = Checked([&] { return m_router->counters(); });
    return {counters.hello_bytes,
            counters.update_bytes,
            counters.flow_bytes,
            counters.routed_messages,
            counters.lost_messages,
            counters.malformed,
            counters.refused,
            counters.table_changes,
            counters.known_nodes,
            counters.data_hops,
            counters.upper_level_hops};
}

} // namespace bmlrp
} // namespace ns3
