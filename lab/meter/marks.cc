// SPDX-License-Identifier: MIT

#include "marks.h"

#include "radios.h"

#include "ns3/udp-header.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"

#include <algorithm>
#include <memory>
#include <netinet/in.h>

namespace ns3::bmlrp::meter
{

namespace
{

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

    uint32_t number = 0; ///< As given to Mark().
};

/// Covers the bytes that UDP or TCP handed to IP. Only its extent matters.
class TransportTag : public NumberTag
{
  public:
    /// The tag's type.
    static TypeId GetTypeId()
    {
        static TypeId id =
            TypeId("ns3::BmlrpTransportTag").SetParent<Tag>().AddConstructor<TransportTag>();
        return id;
    }

    TypeId GetInstanceTypeId() const override
    {
        return GetTypeId();
    }
};

/// Calls `visit` with each tag of one type.
template <typename Visit>
void
EachTag(const Packet& packet, TypeId type, Visit visit)
{
    for (ByteTagIterator i = packet.GetByteTagIterator(); i.HasNext();)
    {
        if (const ByteTagIterator::Item item = i.Next(); item.GetTypeId() == type)
        {
            visit(item);
        }
    }
}

void
MarkAgain(Ptr<const Packet> packet)
{
    if (const auto number = NumberOf(*packet))
    {
        Mark(*packet, *number);
    }
}

void
MarkArrival(Ptr<const Packet> packet, Ptr<Ipv4> ip, uint32_t interface)
{
    if (IsRadio(ip, interface))
    {
        MarkAgain(packet);
    }
}

} // namespace

void
Mark(const Packet& packet, uint32_t number)
{
    NumberTag tag;
    tag.number = number;
    packet.AddByteTag(tag);
}

void
Unmark(Packet& packet)
{
    if (!NumberOf(packet))
    {
        return;
    }
    const Packet marked = packet;
    packet.RemoveAllByteTags();
    for (ByteTagIterator i = marked.GetByteTagIterator(); i.HasNext();)
    {
        const ByteTagIterator::Item item = i.Next();
        if (const TypeId type = item.GetTypeId();
            type != NumberTag::GetTypeId() && type.HasConstructor())
        {
            const std::unique_ptr<Tag> tag(dynamic_cast<Tag*>(type.GetConstructor()()));
            item.GetTag(*tag);
            packet.AddByteTag(*tag, item.GetStart(), item.GetEnd());
        }
    }
}

std::optional<uint32_t>
NumberOf(const Packet& packet)
{
    NumberTag tag;
    return packet.FindFirstMatchingByteTag(tag) ? std::optional(tag.number) : std::nullopt;
}

std::vector<uint32_t>
NumbersOf(const Packet& packet)
{
    std::vector<uint32_t> numbers;
    EachTag(packet, NumberTag::GetTypeId(), [&](const ByteTagIterator::Item& item) {
        NumberTag tag;
        item.GetTag(tag);
        if (std::find(numbers.begin(), numbers.end(), tag.number) == numbers.end())
        {
            numbers.push_back(tag.number);
        }
    });
    return numbers;
}

bool
IsTransport(const Ipv4Header& ip)
{
    return ip.GetProtocol() == IPPROTO_TCP || ip.GetProtocol() == IPPROTO_UDP;
}

void
MarkTransport(const Packet& packet)
{
    packet.AddByteTag(TransportTag());
}

uint32_t
AddedBytes(const Packet& packet)
{
    uint32_t own = 0;
    EachTag(packet, TransportTag::GetTypeId(), [&](const ByteTagIterator::Item& item) {
        own = std::max(own, item.GetEnd() - item.GetStart());
    });
    Ipv4Header ip;
    const uint32_t payload = packet.GetSize() - packet.PeekHeader(ip);
    if (own == 0)
    {
        // DSR takes a datagram before IP does. The narrowest mark is the application's.
        own = payload;
        EachTag(packet, NumberTag::GetTypeId(), [&](const ByteTagIterator::Item& item) {
            own = std::min(own, item.GetEnd() - item.GetStart() + UdpHeader().GetSerializedSize());
        });
    }
    return payload - own;
}

void
MarkHops(const NodeContainer& nodes)
{
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        const auto ip = (*node)->GetObject<Ipv4>();
        NS_ABORT_UNLESS(ip->TraceConnectWithoutContext("Rx", MakeCallback(&MarkArrival)));
    }
    for (const auto& radio : RadiosOf(nodes))
    {
        // A mesh relays below IP, and hands a packet to each hop's radio once.
        NS_ABORT_UNLESS(
            CarriesIp(radio) ||
            radio->GetMac()->TraceConnectWithoutContext("MacTx", MakeCallback(&MarkAgain)));
    }
}

uint32_t
CountHops(const Packet& payload)
{
    uint32_t tags = 0;
    EachTag(payload, NumberTag::GetTypeId(), [&](const ByteTagIterator::Item& item) {
        tags += item.GetStart() == 0;
    });
    return tags - 1;
}

uint32_t
HopsSoFar(const Packet& packet)
{
    uint32_t tags = 0;
    EachTag(packet, NumberTag::GetTypeId(), [&](const ByteTagIterator::Item& item) {
        tags += item.GetEnd() == packet.GetSize();
    });
    return std::max(tags, 1U) - 1;
}

} // namespace ns3::bmlrp::meter
