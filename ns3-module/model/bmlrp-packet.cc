// SPDX-License-Identifier: MIT

#include "bmlrp-packet.h"

#include "bmlrp-routing-protocol.h"

#include "ns3/net-device.h"
#include "ns3/node.h"

#include <algorithm>
#include <cstring>

namespace ns3::bmlrp
{

NS_OBJECT_ENSURE_REGISTERED(ControlHeader);
NS_OBJECT_ENSURE_REGISTERED(RoutingHeader);

OpaqueHeader::OpaqueHeader(Bytes bytes)
    : m_bytes(bytes.data(), bytes.data() + bytes.size())
{
}

uint32_t
OpaqueHeader::GetSerializedSize() const
{
    return m_bytes.size();
}

void
OpaqueHeader::Serialize(Buffer::Iterator start) const
{
    start.Write(m_bytes.data(), m_bytes.size());
}

uint32_t
OpaqueHeader::Deserialize(Buffer::Iterator)
{
    NS_FATAL_ERROR("A BMLRP header can be read only when its size is given");
}

uint32_t
OpaqueHeader::Deserialize(Buffer::Iterator start, Buffer::Iterator end)
{
    // Names on the wire are relative to an address in the IP header, so Print needs that too.
    m_ip = Ipv4Header();
    const uint32_t ipSize = m_ip.GetSerializedSize();
    if (start.GetSize() - start.GetRemainingSize() >= ipSize)
    {
        auto before = start;
        before.Prev(ipSize);
        constexpr uint8_t versionAndLength = 0x45;
        if (before.PeekU8() == versionAndLength)
        {
            m_ip.Deserialize(before);
        }
    }
    m_bytes.resize(end.GetDistanceFrom(start));
    start.Read(m_bytes.data(), m_bytes.size());
    return m_bytes.size();
}

void
OpaqueHeader::Print(std::ostream& os) const
{
    switch (m_ip.GetProtocol())
    {
    case CONTROL_PROTOCOL:
        os << Checked([&] { return ffi::describe_frame(m_ip.GetSource().Get(), View(m_bytes)); });
        break;
    case DATA_PROTOCOL:
        os << Checked(
            [&] { return ffi::describe_header(m_ip.GetDestination().Get(), View(m_bytes)); });
        break;
    default:
        os << m_bytes.size() << " bytes";
    }
}

TypeId
ControlHeader::GetTypeId()
{
    static TypeId tid = TypeId("ns3::bmlrp::ControlHeader")
                            .SetParent<Header>()
                            .SetGroupName("Bmlrp")
                            .AddConstructor<ControlHeader>();
    return tid;
}

TypeId
ControlHeader::GetInstanceTypeId() const
{
    return GetTypeId();
}

TypeId
RoutingHeader::GetTypeId()
{
    static TypeId tid = TypeId("ns3::bmlrp::RoutingHeader")
                            .SetParent<Header>()
                            .SetGroupName("Bmlrp")
                            .AddConstructor<RoutingHeader>();
    return tid;
}

TypeId
RoutingHeader::GetInstanceTypeId() const
{
    return GetTypeId();
}

std::vector<uint8_t>
RemoveRoutingHeader(Datagram& datagram)
{
    auto& [ip, payload] = datagram;
    if (ip.GetProtocol() != DATA_PROTOCOL)
    {
        return {};
    }
    std::vector<uint8_t> header(std::min<size_t>(payload->GetSize(), ffi::max_header()));
    payload->CopyData(header.data(), header.size());
    const auto info = Checked([&] { return ffi::header_info(View(header)); });
    if (info.length > 0)
    {
        header.resize(info.length);
        // Unlike RemoveHeader, this also suits a packet that was made from raw bytes.
        payload->RemoveAtStart(info.length);
        ip.SetProtocol(info.protocol);
        ip.SetPayloadSize(payload->GetSize());
    }
    return header;
}

std::vector<Datagram>
AddRoutingHeader(const Datagram& datagram, Bytes header, uint32_t mtu)
{
    constexpr uint32_t offsetUnit = 8;
    const uint32_t size = datagram.payload->GetSize();
    const uint32_t overhead = datagram.ip.GetSerializedSize() + header.size();
    if (overhead + std::min(size, offsetUnit) > mtu)
    {
        return {};
    }
    const uint32_t room = mtu - overhead;
    const RoutingHeader routing(header);

    std::vector<Datagram> pieces;
    uint32_t offset = 0;
    do
    {
        const bool last = size - offset <= room;
        const uint32_t length = last ? size - offset : room - room % offsetUnit;
        Datagram piece{datagram.ip,
                       length == size ? datagram.payload->Copy()
                                      : datagram.payload->CreateFragment(offset, length)};
        piece.payload->AddHeader(routing);
        piece.ip.SetProtocol(DATA_PROTOCOL);
        piece.ip.SetPayloadSize(piece.payload->GetSize());
        piece.ip.SetFragmentOffset(datagram.ip.GetFragmentOffset() + offset);
        if (!last)
        {
            piece.ip.SetMoreFragments();
        }
        pieces.push_back(piece);
        offset += length;
    } while (offset < size);
    return pieces;
}

std::vector<uint8_t>
Identify(const Datagram& datagram)
{
    // The start of the payload tells apart the packets of a sender that does not number them.
    constexpr uint32_t sample = 64;
    const auto& [ip, payload] = datagram;
    const uint32_t fields[] = {ip.GetSource().Get(),
                               ip.GetDestination().Get(),
                               ip.GetProtocol(),
                               ip.GetIdentification(),
                               ip.GetFragmentOffset()};
    std::vector<uint8_t> identity(sizeof fields + std::min(payload->GetSize(), sample));
    std::memcpy(identity.data(), fields, sizeof fields);
    payload->CopyData(identity.data() + sizeof fields, identity.size() - sizeof fields);
    return identity;
}

void
Inject(Ptr<Ipv4L3Protocol> ipv4, uint32_t interface, Datagram datagram)
{
    if (Node::ChecksumEnabled())
    {
        datagram.ip.EnableChecksum();
    }
    datagram.payload->AddHeader(datagram.ip);
    const auto device = ipv4->GetNetDevice(interface);
    ipv4->Receive(device,
                  datagram.payload,
                  ETHERTYPE_IPV4,
                  device->GetAddress(),
                  device->GetAddress(),
                  NetDevice::PACKET_HOST);
}

Ptr<Ipv4Route>
MakeRoute(Ipv4Address source, Ipv4Address destination, Ipv4Address gateway, Ptr<NetDevice> device)
{
    auto route = Create<Ipv4Route>();
    route->SetSource(source);
    route->SetDestination(destination);
    route->SetGateway(gateway);
    route->SetOutputDevice(device);
    return route;
}

} // namespace ns3::bmlrp
