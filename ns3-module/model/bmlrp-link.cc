// SPDX-License-Identifier: MIT

#include "bmlrp-link.h"

#include "bmlrp-flow-filter.h"
#include "bmlrp-routing-protocol.h"

#include "ns3/arp-cache.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/llc-snap-header.h"
#include "ns3/node.h"

namespace ns3::bmlrp
{
namespace
{

/// @return The intact IP packet behind an LLC header, if there is one.
std::optional<Datagram>
Unwrap(Ptr<const Packet> msdu)
{
    Datagram packet{Ipv4Header(), msdu->Copy()};
    LlcSnapHeader llc;
    packet.payload->RemoveHeader(llc);
    if (llc.GetType() != ETHERTYPE_IPV4)
    {
        return std::nullopt;
    }
    if (Node::ChecksumEnabled())
    {
        packet.ip.EnableChecksum();
    }
    packet.payload->RemoveHeader(packet.ip);
    return packet.ip.IsChecksumOk() ? std::optional(packet) : std::nullopt;
}

} // namespace

Link::Link(Ptr<Ipv4Interface> interface, bool fillArpCache, Handlers handlers)
    : m_interface(interface),
      m_fillArpCache(fillArpCache),
      m_handlers(std::move(handlers))
{
    const auto success = [this](Mac48Address receiver, uint8_t tries) {
        if (const auto* neighbour = FindNeighbour(receiver))
        {
            m_handlers.success(*neighbour, tries);
        }
    };
    m_wifi = WifiMonitor::Watch(interface->GetDevice(),
                                {success,
                                 [this](auto receiver, auto msdu) { OnFailure(receiver, msdu); },
                                 [this](auto msdu) { return Filter(msdu); }});
    ShowFlowsToQueues(interface->GetDevice());
}

bool
Link::Refresh()
{
    const uint32_t mtu = m_interface->GetDevice()->GetMtu();
    const uint32_t count = m_interface->GetNAddresses();
    bool changed = mtu != m_mtu || count != m_addresses.size();
    m_mtu = mtu;
    m_addresses.resize(count);
    for (uint32_t i = 0; i < count; ++i)
    {
        const uint32_t address = m_interface->GetAddress(i).GetLocal().Get();
        changed |= address != m_addresses[i];
        m_addresses[i] = address;
    }
    return changed;
}

const std::vector<uint32_t>&
Link::GetAddresses() const
{
    return m_addresses;
}

uint32_t
Link::GetMtu() const
{
    return m_mtu;
}

bool
Link::IsWifi() const
{
    return m_wifi != nullptr;
}

std::optional<double>
Link::GetSignal() const
{
    return m_wifi ? m_wifi->GetSignal() : std::nullopt;
}

void
Link::Hear(Ipv4Address neighbour, const Address& hardware)
{
    m_hardware[neighbour] = hardware;
    m_neighbours[hardware] = neighbour;
}

const Ipv4Address*
Link::FindNeighbour(const Address& hardware) const
{
    const auto heard = m_neighbours.find(hardware);
    return heard == m_neighbours.end() ? nullptr : &heard->second;
}

Ptr<Ipv4Route>
Link::RouteTo(Ipv4Address neighbour, const Ipv4Header& ip)
{
    // Filled at each use, the entry cannot expire between two hellos, however far apart they are.
    if (const auto heard = m_hardware.find(neighbour); m_fillArpCache && heard != m_hardware.end())
    {
        FillArpCache(neighbour, heard->second);
    }
    return MakeRoute(ip.GetSource(), ip.GetDestination(), neighbour, m_interface->GetDevice());
}

void
Link::FillArpCache(Ipv4Address neighbour, const Address& hardware)
{
    const auto cache = m_interface->GetArpCache();
    if (!cache)
    {
        return;
    }
    auto* entry = cache->Lookup(neighbour);
    if (entry && entry->IsDead())
    {
        cache->Remove(entry);
        entry = nullptr;
    }
    entry = entry ? entry : cache->Add(neighbour);

    if (entry->IsAlive())
    {
        entry->SetMacAddress(hardware);
        entry->UpdateSeen();
    }
    else if (entry->IsWaitReply())
    {
        entry->MarkAlive(hardware);
        for (auto held = entry->DequeuePending(); held.first; held = entry->DequeuePending())
        {
            m_interface->Send(held.first, held.second, neighbour);
        }
    }
}

void
Link::OnFailure(const Address& receiver, Ptr<const Packet> msdu)
{
    const auto* neighbour = FindNeighbour(receiver);
    if (const auto packet = Unwrap(msdu); packet && neighbour)
    {
        m_handlers.failure(*neighbour, *packet);
    }
}

// This comes before IP, because raw sockets and an Ipv4ListRouting deliver without asking.
Ptr<const Packet>
Link::Filter(Ptr<const Packet> msdu)
{
    auto packet = Unwrap(msdu);
    const auto ipv4 = m_interface->GetDevice()->GetNode()->GetObject<Ipv4>();
    if (!packet || packet->ip.GetProtocol() == CONTROL_PROTOCOL ||
        ipv4->GetInterfaceForAddress(packet->ip.GetDestination()) < 0)
    {
        return msdu;
    }
    const auto protocol = packet->ip.GetProtocol();
    if (!m_handlers.arrival(*packet))
    {
        return nullptr;
    }
    if (packet->ip.GetProtocol() == protocol)
    {
        return msdu;
    }
    LlcSnapHeader llc;
    llc.SetType(ETHERTYPE_IPV4);
    packet->payload->AddHeader(packet->ip);
    packet->payload->AddHeader(llc);
    return packet->payload;
}

} // namespace ns3::bmlrp
