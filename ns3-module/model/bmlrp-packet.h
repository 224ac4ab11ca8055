// SPDX-License-Identifier: MIT

#ifndef BMLRP_PACKET_H
#define BMLRP_PACKET_H

#include "bmlrp-core.h"

#include "ns3/header.h"
#include "ns3/ipv4-header.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/ipv4-route.h"
#include "ns3/packet.h"

#include <vector>

namespace ns3::bmlrp
{

/// IPv4's number on a link. ns-3's own name for it changes in 3.49.
constexpr uint16_t ETHERTYPE_IPV4 = 0x0800;

/// Bytes that only the core can read. They are a header so that traces can print them.
class OpaqueHeader : public Header
{
  public:
    /// @param bytes The content.
    explicit OpaqueHeader(Bytes bytes = {});

    uint32_t GetSerializedSize() const override;
    void Serialize(Buffer::Iterator start) const override;
    uint32_t Deserialize(Buffer::Iterator start) override;
    uint32_t Deserialize(Buffer::Iterator start, Buffer::Iterator end) override;
    void Print(std::ostream& os) const override;

  private:
    std::vector<uint8_t> m_bytes; ///< The content.
    Ipv4Header m_ip;              ///< The IP header that was read in front of it, if any.
};

/// A control frame: the whole payload of a packet of CONTROL_PROTOCOL.
class ControlHeader : public OpaqueHeader
{
  public:
    using OpaqueHeader::OpaqueHeader;

    /// @return The object's TypeId.
    static TypeId GetTypeId();
    TypeId GetInstanceTypeId() const override;
};

/// The source route in front of the payload of a packet of DATA_PROTOCOL.
class RoutingHeader : public OpaqueHeader
{
  public:
    using OpaqueHeader::OpaqueHeader;

    /// @return The object's TypeId.
    static TypeId GetTypeId();
    TypeId GetInstanceTypeId() const override;
};

/// An IP packet or fragment, as its sender made it.
struct Datagram
{
    Ipv4Header ip;       ///< The IP header.
    Ptr<Packet> payload; ///< What follows it.
};

/**
 * Takes the routing header off a datagram, and restores its IP header.
 * @param datagram Left alone if it has no routing header, or one that cannot be read.
 * @return The routing header, or the bytes that could not be read as one.
 */
std::vector<uint8_t> RemoveRoutingHeader(Datagram& datagram);

/**
 * Puts a routing header on a datagram. IP would fragment it afterwards, and only the first
 * fragment would know the way, so this fragments first and gives each piece the header.
 * @param datagram A datagram without a routing header.
 * @param header The routing header.
 * @param mtu The most bytes a piece may have with all its headers.
 * @return The pieces; none if the headers leave no room.
 */
std::vector<Datagram> AddRoutingHeader(const Datagram& datagram, Bytes header, uint32_t mtu);

/// @return What the copies of a datagram without a routing header share, and others do not.
std::vector<uint8_t> Identify(const Datagram& datagram);

/// Hands a datagram to IP as if it had come in on an interface.
void Inject(Ptr<Ipv4L3Protocol> ipv4, uint32_t interface, Datagram datagram);

/// @return A route with these fields.
Ptr<Ipv4Route> MakeRoute(Ipv4Address source,
                         Ipv4Address destination,
                         Ipv4Address gateway,
                         Ptr<NetDevice> device);

} // namespace ns3::bmlrp

#endif // BMLRP_PACKET_H
