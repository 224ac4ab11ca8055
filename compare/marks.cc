// SPDX-License-Identifier: MIT

#include "marks.h"

#include "world.h"

#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"

namespace compare
{

using namespace ns3;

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
MarkArrival(Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t interface)
{
    if (interface == RADIO)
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

std::optional<uint32_t>
NumberOf(const Packet& packet)
{
    NumberTag tag;
    return packet.FindFirstMatchingByteTag(tag) ? std::optional(tag.number) : std::nullopt;
}

void
MarkHops(const World& world)
{
    for (uint32_t i = 0; i < world.nodes.GetN(); ++i)
    {
        if (world.devices.Get(i) == world.radios.Get(i))
        {
            const auto ip = world.interfaces.Get(i).first;
            NS_ABORT_UNLESS(ip->TraceConnectWithoutContext("Rx", MakeCallback(&MarkArrival)));
        }
        else
        {
            // A mesh relays below IP, and hands a packet to each hop's radio once.
            const auto mac = DynamicCast<WifiNetDevice>(world.radios.Get(i))->GetMac();
            NS_ABORT_UNLESS(mac->TraceConnectWithoutContext("MacTx", MakeCallback(&MarkAgain)));
        }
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

} // namespace compare
