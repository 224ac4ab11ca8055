// SPDX-License-Identifier: MIT

#include "tcp.h"

#include "../../meter/marks.h"
#include "traffic.h"

#include "ns3/inet-socket-address.h"
#include "ns3/simulator.h"
#include "ns3/tcp-l4-protocol.h"
#include "ns3/tcp-socket-base.h"
#include "ns3/tcp-socket-factory.h"
#include "ns3/uinteger.h"

#include <map>
#include <netinet/in.h>

namespace compare
{

using namespace ns3;

namespace
{

/// Seconds until a flow whose connection failed tries again.
constexpr double RECONNECT = 1;

Ptr<Socket>
Open(const Options& o, Ptr<Node> node)
{
    const auto socket = Socket::CreateSocket(node, TcpSocketFactory::GetTypeId());
    socket->SetAttribute("SegmentSize", UintegerValue(o.packetSize));
    return socket;
}

/// One connection of a flow. It keeps its socket full, and its socket's callbacks keep it alive.
class Sender : public SimpleRefCount<Sender>
{
  public:
    /// Opens a connection for a flow, unless the flow is over.
    static void Connect(const Options* o, const World* world, Ledger* ledger, uint32_t flow)
    {
        const Flow& about = ledger->Flows()[flow];
        if (Now() >= Seconds(about.end))
        {
            return;
        }
        const auto self = Create<Sender>(*o, *world, *ledger, flow);
        const auto socket = Open(*o, world->Ends().Get(about.pair.from));
        const auto failed = MakeCallback(&Sender::Failed, self);
        socket->SetConnectCallback(MakeCallback(&Sender::Connected, self), failed);
        socket->SetCloseCallbacks(failed, failed);
        NS_ABORT_UNLESS(
            socket->TraceConnectWithoutContext("Tx", MakeCallback(&Sender::Sent, self)));
        if (socket->Connect(InetSocketAddress(world->AddressOf(about.pair.to), PORT)))
        {
            socket->Close();
            self->Failed(socket);
        }
    }

    /// Only for Connect().
    Sender(const Options& o, const World& world, Ledger& ledger, uint32_t flow)
        : m_options(o),
          m_world(world),
          m_ledger(ledger),
          m_flow(flow)
    {
    }

  private:
    /// Whether the flow's time is up.
    bool IsOver() const
    {
        return Now() >= Seconds(m_ledger.Flows()[m_flow].end);
    }

    /// Starts to send.
    void Connected(Ptr<Socket> socket)
    {
        socket->SetSendCallback(MakeCallback(&Sender::Fill, Ptr<Sender>(this)));
        Fill(socket, 0);
    }

    /// Hands the flow to a new connection, once.
    void Failed(Ptr<Socket>)
    {
        if (!m_failed && !IsOver())
        {
            Simulator::Schedule(Seconds(RECONNECT),
                                &Connect,
                                &m_options,
                                &m_world,
                                &m_ledger,
                                m_flow);
        }
        m_failed = true;
    }

    /// Writes as many whole segments as the socket takes.
    void Fill(Ptr<Socket> socket, uint32_t)
    {
        const uint32_t size = m_options.packetSize;
        while (!IsOver() && socket->GetTxAvailable() >= size &&
               socket->Send(Create<Packet>(size)) > 0)
        {
        }
    }

    /// Numbers a segment that leaves.
    void Sent(Ptr<const Packet> payload, const TcpHeader& tcp, Ptr<const TcpSocketBase>)
    {
        if (payload->GetSize() == 0)
        {
            return;
        }
        const SequenceNumber32 first = tcp.GetSequenceNumber();
        if (m_numbers.empty() || first >= m_unsent)
        {
            m_numbers[first] = IsOver() ? UNMEASURED : m_ledger.Sent({Now().GetSeconds(), m_flow});
            m_unsent = first + payload->GetSize();
        }
        Mark(*payload, std::prev(m_numbers.upper_bound(first))->second);
        // Sequence numbers compare only within half of their range, and no window is this wide.
        while (first - m_numbers.begin()->first > (1 << 30))
        {
            m_numbers.erase(m_numbers.begin());
        }
    }

    const Options& m_options;                       ///< The run's.
    const World& m_world;                           ///< The network.
    Ledger& m_ledger;                               ///< Gets the segments.
    uint32_t m_flow;                                ///< An index into the ledger's flows.
    bool m_failed = false;                          ///< Whether the connection has ended.
    SequenceNumber32 m_unsent;                      ///< The first byte that was never sent.
    std::map<SequenceNumber32, uint32_t> m_numbers; ///< Of the packets, by their first byte.
};

void
EnterArrival(Ledger* ledger, Ptr<const Packet> payload, const TcpHeader&, Ptr<const TcpSocketBase>)
{
    if (const auto number = NumberOf(*payload); number && *number < UNMEASURED)
    {
        ledger->Arrived(*number, CountHops(*payload));
    }
}

void
Read(const Options* o, Ledger* ledger, Ptr<Socket> socket)
{
    for (Ptr<Packet> data; (data = socket->Recv()) && data->GetSize() > 0;)
    {
        const uint32_t number = NumberOf(*data).value();
        if (Now() < Seconds(o->warmup + o->duration) && number < UNMEASURED)
        {
            ledger->Read(number, data->GetSize());
        }
    }
}

void
Accept(const Options* o, Ledger* ledger, Ptr<Socket> socket, const Address&)
{
    socket->SetRecvCallback(MakeBoundCallback(&Read, o, ledger));
}

/// Marks the segments without data, so that they do not count as the routing protocol's.
void
MarkControl(const Ipv4Header& ip, Ptr<const Packet> segment, uint32_t)
{
    if (ip.GetProtocol() == IPPROTO_TCP && !NumberOf(*segment))
    {
        Mark(*segment, TCP_CONTROL);
    }
}

} // namespace

void
StartTcpFlows(const Options& o, const World& world, Ledger& ledger)
{
    const NodeContainer ends = world.Ends();
    for (uint32_t i = 0; i < ends.GetN(); ++i)
    {
        const auto ip = ends.Get(i)->GetObject<Ipv4>();
        NS_ABORT_UNLESS(ip->TraceConnectWithoutContext("SendOutgoing", MakeCallback(&MarkControl)));
        // An accepted socket inherits the listener's traces.
        const auto listener = Open(o, ends.Get(i));
        const auto arrived = MakeBoundCallback(&EnterArrival, &ledger);
        NS_ABORT_UNLESS(listener->TraceConnectWithoutContext("Rx", arrived));
        listener->SetAcceptCallback(MakeNullCallback<bool, Ptr<Socket>, const Address&>(),
                                    MakeBoundCallback(&Accept, &o, &ledger));
        listener->Bind(InetSocketAddress(Ipv4Address::GetAny(), PORT));
        listener->Listen();
    }
    for (uint32_t i = 0; i < ledger.Flows().size(); ++i)
    {
        const Flow& flow = ledger.Flows()[i];
        const Time delay = Seconds(flow.start) - Now();
        Simulator::ScheduleWithContext(flow.pair.from,
                                       delay,
                                       &Sender::Connect,
                                       &o,
                                       &world,
                                       &ledger,
                                       i);
    }
}

} // namespace compare
