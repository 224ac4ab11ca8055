// SPDX-License-Identifier: MIT

#include "traffic.h"

#include "ns3/abort.h"
#include "ns3/inet-socket-address.h"
#include "ns3/packet.h"
#include "ns3/udp-socket-factory.h"

namespace compare
{

using namespace ns3;

namespace
{

constexpr uint16_t PORT = 9;

/// Carries a packet's number.
class NumberTag : public Tag
{
  public:
    /// The tag's type.
    static TypeId GetTypeId()
    {
        static TypeId id =
            TypeId("ns3::BmlrpCompareTag").SetParent<Tag>().AddConstructor<NumberTag>();
        return id;
    }

    TypeId GetInstanceTypeId() const override
    {
        return GetTypeId();
    }

    uint32_t GetSerializedSize() const override
    {
        return sizeof(number);
    }

    void Serialize(TagBuffer buffer) const override
    {
        buffer.WriteU32(number);
    }

    void Deserialize(TagBuffer buffer) override
    {
        number = buffer.ReadU32();
    }

    void Print(std::ostream& os) const override
    {
        os << "number=" << number;
    }

    uint32_t number = 0; ///< As given to Traffic::Send().
};

void
MarkHop(Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t interface)
{
    NumberTag tag;
    if (interface != LOOPBACK && packet->FindFirstMatchingByteTag(tag))
    {
        packet->AddByteTag(tag);
    }
}

/// The hops that the first byte of a delivered payload travelled.
uint32_t
CountHops(const Packet& payload)
{
    uint32_t tags = 0;
    for (ByteTagIterator i = payload.GetByteTagIterator(); i.HasNext();)
    {
        const ByteTagIterator::Item item = i.Next();
        tags += item.GetTypeId() == NumberTag::GetTypeId() && item.GetStart() == 0;
    }
    return tags - 1;
}

} // namespace

Traffic::Traffic(const World& world, uint32_t packetSize)
    : m_world(world),
      m_packetSize(packetSize)
{
    for (uint32_t i = 0; i < world.nodes.GetN(); ++i)
    {
        const Ptr<Node> node = world.nodes.Get(i);
        node->GetObject<Ipv4>()->TraceConnectWithoutContext("Rx", MakeCallback(&MarkHop));
        const Ptr<Socket> socket = Socket::CreateSocket(node, UdpSocketFactory::GetTypeId());
        socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), PORT));
        socket->SetRecvCallback(MakeCallback(&Traffic::Receive, this));
        m_sockets.push_back(socket);
    }
}

void
Traffic::Listen(Listener listener)
{
    m_listener = std::move(listener);
}

void
Traffic::Send(uint32_t number, Pair pair)
{
    NumberTag tag;
    tag.number = number;
    const auto packet = Create<Packet>(m_packetSize);
    packet->AddByteTag(tag);
    const InetSocketAddress to(m_world.interfaces.GetAddress(pair.to), PORT);
    m_sockets[pair.from]->SendTo(packet, 0, to);
}

bool
Traffic::IsData(const Packet& packet)
{
    NumberTag tag;
    return packet.FindFirstMatchingByteTag(tag);
}

void
Traffic::Receive(Ptr<Socket> socket)
{
    while (const Ptr<Packet> packet = socket->Recv())
    {
        NumberTag tag;
        NS_ABORT_MSG_UNLESS(packet->FindFirstMatchingByteTag(tag) &&
                                packet->GetSize() == m_packetSize,
                            "the routing protocol delivered a damaged packet");
        m_listener(tag.number, CountHops(*packet));
    }
}

} // namespace compare
