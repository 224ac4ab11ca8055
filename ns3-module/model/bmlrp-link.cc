// SPDX-License-Identifier: MIT

#include "bmlrp-link.h"

#include "bmlrp-compat.h"

#include "ns3/arp-cache.h"
#include "ns3/frame-exchange-manager.h"
#include "ns3/ht-configuration.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/llc-snap-header.h"
#include "ns3/simulator.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-remote-station-manager.h"

namespace ns3::bmlrp
{

Link::Link(Ptr<Ipv4Interface> interface, bool fillArpCache, FailureHandler onFailure)
    : m_interface(interface),
      m_fillArpCache(fillArpCache),
      m_onFailure(std::move(onFailure))
{
    const auto wifi = DynamicCast<WifiNetDevice>(interface->GetDevice());
    if (!wifi)
    {
        return;
    }
    using Frame = compat::DroppedFrame<FrameExchangeManager::DroppedMpdu>::Type;
    m_sinks.push_back({wifi->GetMac(),
                       "DroppedMpdu",
                       MakeCallback(&Link::OnWifiDrop<WifiMacDropReason, Frame>, this)});
    if (wifi->GetHtConfiguration())
    {
        m_sinks.push_back(
            {wifi->GetMac(), "AckedMpdu", MakeCallback(&Link::OnWifiAck<Frame>, this)});
        m_sinks.push_back({wifi->GetRemoteStationManager(),
                           "MacTxDataFailed",
                           MakeCallback(&Link::OnWifiMiss, this)});
    }
    for (const auto& sink : m_sinks)
    {
        sink.source->TraceConnectWithoutContext(sink.name, sink.callback);
    }
}

Link::~Link()
{
    for (const auto& sink : m_sinks)
    {
        sink.source->TraceDisconnectWithoutContext(sink.name, sink.callback);
    }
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

void
Link::Hear(Ipv4Address neighbour, const Address& hardware)
{
    m_heard[neighbour] = {hardware, Now()};
}

Ptr<Ipv4Route>
Link::RouteTo(Ipv4Address neighbour, const Ipv4Header& ip)
{
    // Filled at each use, the entry cannot expire between two hellos, however far apart they are.
    if (const auto heard = m_heard.find(neighbour); m_fillArpCache && heard != m_heard.end())
    {
        FillArpCache(neighbour, heard->second.hardware);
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

template <typename Frame>
void
Link::OnWifiAck(Ptr<const Frame> frame)
{
    m_misses.erase(frame->GetHeader().GetAddr1());
}

void
Link::OnWifiMiss(Mac48Address receiver)
{
    ++m_misses[receiver];
}

template <typename Reason, typename Frame>
void
Link::OnWifiDrop(Reason reason, Ptr<const Frame> frame)
{
    const auto& header = frame->GetHeader();
    // Under a block ack agreement there is no retry limit: frames for a lost neighbour expire.
    constexpr uint32_t usualRetryLimit = 7;
    const auto misses = m_misses.find(header.GetAddr1());
    const bool failed = reason == WIFI_MAC_DROP_REACHED_RETRY_LIMIT ||
                        (reason == WIFI_MAC_DROP_EXPIRED_LIFETIME && misses != m_misses.end() &&
                         misses->second >= usualRetryLimit);
    if (!failed || !header.HasData() || header.IsMoreFragments() || header.GetFragmentNumber() != 0)
    {
        return;
    }
    if (header.IsQosData() && header.IsQosAmsdu())
    {
        // Old versions cannot iterate over a constant frame.
        for (const auto& part : *ConstCast<Frame>(frame))
        {
            ReportFailure(header.GetAddr1(), part.first);
        }
    }
    else
    {
        ReportFailure(header.GetAddr1(), frame->GetPacket());
    }
}

void
Link::ReportFailure(const Address& receiver, Ptr<const Packet> msdu)
{
    // A neighbour that changed its IP address was heard under several: take the latest.
    auto latest = m_heard.end();
    for (auto i = m_heard.begin(); i != m_heard.end(); ++i)
    {
        if (i->second.hardware == receiver &&
            (latest == m_heard.end() || i->second.at > latest->second.at))
        {
            latest = i;
        }
    }
    if (latest == m_heard.end())
    {
        return;
    }

    Datagram packet{Ipv4Header(), msdu->Copy()};
    LlcSnapHeader llc;
    packet.payload->RemoveHeader(llc);
    if (llc.GetType() == Ipv4L3Protocol::PROT_NUMBER)
    {
        packet.payload->RemoveHeader(packet.ip);
        m_onFailure(latest->first, packet);
    }
}

} // namespace ns3::bmlrp
