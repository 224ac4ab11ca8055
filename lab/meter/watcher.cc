// SPDX-License-Identifier: MIT

#include "watcher.h"

#include "marks.h"

#include "ns3/bmlrp-compat.h"
#include "ns3/ipv4-list-routing.h"
#include "ns3/ipv4-route.h"
#include "ns3/ipv4.h"
#include "ns3/mobility-model.h"
#include "ns3/simulator.h"
#include "ns3/tcp-header.h"
#include "ns3/udp-header.h"

#include <netinet/in.h>

namespace ns3::bmlrp::meter
{

namespace
{

/// A routing protocol that has no routes, and tells of the datagrams that it is asked about.
class LastResort : public Ipv4RoutingProtocol
{
  public:
    /// `refused` is told each datagram's destination.
    explicit LastResort(std::function<void(Ipv4Address)> refused)
        : m_refused(std::move(refused))
    {
    }

    Ptr<Ipv4Route> RouteOutput(Ptr<Packet> packet,
                               const Ipv4Header& ip,
                               Ptr<NetDevice>,
                               Socket::SocketErrno& error) override
    {
        if (packet && packet->GetSize() > 0 && ip.GetProtocol() == IPPROTO_UDP)
        {
            m_refused(ip.GetDestination());
        }
        error = Socket::ERROR_NOROUTETOHOST;
        return nullptr;
    }

    bool RouteInput(Ptr<const Packet>,
                    const Ipv4Header&,
                    Ptr<const NetDevice>,
                    compat::InputCallback<UnicastForwardCallback>,
                    compat::InputCallback<MulticastForwardCallback>,
                    compat::InputCallback<LocalDeliverCallback>,
                    compat::InputCallback<ErrorCallback>) override
    {
        return false;
    }

    void SetIpv4(Ptr<Ipv4>) override
    {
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
    std::function<void(Ipv4Address)> m_refused; ///< See the constructor.
};

/// The bytes of a UDP or TCP packet that are the application's.
uint32_t
PayloadSize(uint8_t protocol, const Packet& packet)
{
    TcpHeader tcp;
    return packet.GetSize() -
           (protocol == IPPROTO_TCP ? packet.PeekHeader(tcp) : UdpHeader().GetSerializedSize());
}

} // namespace

Watcher::Watcher(const NodeContainer& nodes, Traffic traffic, std::optional<double> range)
    : m_traffic(traffic),
      m_survey(traffic.start, traffic.stop)
{
    std::vector<Ptr<MobilityModel>> places;
    for (uint32_t node = 0; node < nodes.GetN(); ++node)
    {
        const uint32_t id = nodes.Get(node)->GetId();
        const auto ip = nodes.Get(node)->GetObject<Ipv4>();
        NS_ABORT_MSG_UNLESS(
            ip && ip->GetNInterfaces() > 1,
            "node " << id << " has no IPv4 address; install the metrics after the addresses");
        const auto list = DynamicCast<Ipv4ListRouting>(ip->GetRoutingProtocol());
        NS_ABORT_MSG_UNLESS(
            list,
            "the metrics cannot count the packets that node "
                << id << " has no route for; add its routing helper to an Ipv4ListRoutingHelper");
        const auto refused = [this, node](Ipv4Address to) { Enter(node, to); };
        list->AddRoutingProtocol(CreateObject<LastResort>(refused), INT16_MIN);
        NS_ABORT_UNLESS(
            ip->TraceConnectWithoutContext("SendOutgoing", MakeCallback(&Watcher::Sent, this)));
        NS_ABORT_UNLESS(ip->TraceConnectWithoutContext("LocalDeliver",
                                                       MakeCallback(&Watcher::Delivered, this)));
        for (uint32_t i = 1; i < ip->GetNInterfaces(); ++i)
        {
            for (uint32_t j = 0; j < ip->GetNAddresses(i); ++j)
            {
                m_owners[ip->GetAddress(i, j).GetLocal()] = node;
            }
        }
        places.push_back(nodes.Get(node)->GetObject<MobilityModel>());
        NS_ABORT_MSG_IF(range && !places.back(),
                        "node " << id << " has no position to judge a range by");
    }
    if (range)
    {
        m_topology.emplace(places.size(), *range, [places](double, uint32_t node) {
            return std::pair(places[node]->GetPosition(), true);
        });
        Simulator::Schedule(Seconds(traffic.start) - Now(), &Watcher::Look, this);
    }
    MarkHops(nodes);
    m_losses.emplace(nodes, m_ledger);
}

void
Watcher::Look()
{
    if (m_survey.Next())
    {
        m_survey.Look(*m_topology);
    }
    if (const auto next = m_survey.Next())
    {
        Simulator::Schedule(Seconds(*next) - Now(), &Watcher::Look, this);
    }
}

WorldMetrics
Watcher::Finish()
{
    m_losses->Explain(m_ledger);
    // A run that ends as the traffic does may end before the last look.
    if (m_topology && m_survey.Next())
    {
        m_survey.Look(*m_topology);
    }
    return m_survey.Result();
}

const Ledger&
Watcher::GetLedger() const
{
    return m_ledger;
}

bool
Watcher::IsTraffic(uint16_t source, uint16_t destination) const
{
    const auto within = [this](uint16_t port) {
        return port >= m_traffic.firstPort && port <= m_traffic.lastPort;
    };
    return within(source) || within(destination);
}

uint32_t
Watcher::Enter(uint32_t node, Ipv4Address destination)
{
    const double now = Now().GetSeconds();
    const auto owner = m_owners.find(destination);
    if (now < m_traffic.start || now >= m_traffic.stop || owner == m_owners.end() ||
        owner->second == node)
    {
        return UNMEASURED;
    }
    const auto [flow, added] = m_flows.try_emplace({node, owner->second}, m_flows.size());
    if (added)
    {
        m_ledger.AddFlow({flow->second, {node, owner->second}, m_traffic.start, m_traffic.stop});
    }
    const uint32_t number = m_ledger.Sent({now, flow->second});
    if (m_topology)
    {
        m_ledger.Judge(number, m_topology->Hops(now, node, owner->second));
    }
    return number;
}

void
Watcher::Sent(const Ipv4Header& ip, Ptr<const Packet> packet, uint32_t)
{
    // An application may send on what it has received, marks and all.
    const auto mark = [&](uint32_t number) {
        Unmark(*ConstCast<Packet>(packet));
        Mark(*packet, number);
    };
    const auto source = m_owners.find(ip.GetSource());
    const auto enter = [&] {
        return source == m_owners.end() ? UNMEASURED : Enter(source->second, ip.GetDestination());
    };
    if (UdpHeader udp; ip.GetProtocol() == IPPROTO_UDP && packet->PeekHeader(udp) > 0 &&
                       IsTraffic(udp.GetSourcePort(), udp.GetDestinationPort()))
    {
        mark(enter());
    }
    if (TcpHeader tcp; ip.GetProtocol() == IPPROTO_TCP && packet->PeekHeader(tcp) > 0 &&
                       IsTraffic(tcp.GetSourcePort(), tcp.GetDestinationPort()))
    {
        if (PayloadSize(IPPROTO_TCP, *packet) == 0)
        {
            return mark(TCP_CONTROL);
        }
        const Segment key{ip.GetSource(),
                          ip.GetDestination(),
                          tcp.GetSourcePort(),
                          tcp.GetDestinationPort(),
                          tcp.GetSequenceNumber().GetValue()};
        const auto [segment, added] = m_segments.try_emplace(key);
        mark(added ? segment->second = enter() : segment->second);
    }
}

void
Watcher::Delivered(const Ipv4Header& ip, Ptr<const Packet> packet, uint32_t)
{
    const auto number = NumberOf(*packet);
    if (number && *number < UNMEASURED && IsTransport(ip) &&
        m_ledger.Arrived(*number, CountHops(*packet)))
    {
        m_ledger.Read(*number, PayloadSize(ip.GetProtocol(), *packet));
    }
}

} // namespace ns3::bmlrp::meter
