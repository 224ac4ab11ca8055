// SPDX-License-Identifier: MIT

#include "marks.h"

#include "radios.h"

#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"

#include <memory>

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
    for (ByteTagIterator i = payload.GetByteTagIterator(); i.HasNext();)
    {
        const ByteTagIterator::Item item = i.Next();
        tags += item.GetTypeId() == NumberTag::GetTypeId() && item.GetStart() == 0;
    }
    return tags - 1;
}

} // namespace ns3::bmlrp::meter
