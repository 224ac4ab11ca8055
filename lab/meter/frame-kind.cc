// SPDX-License-Identifier: MIT

#include "frame-kind.h"

#include "marks.h"

#include "ns3/wifi-mac-header.h"

#include <array>
#include <map>

namespace ns3::bmlrp::meter
{

namespace
{

constexpr uint32_t SUBFRAME_HEADER = 14; ///< Before each part of an A-MSDU.
constexpr uint32_t MESH_HEADER = 6;
constexpr uint32_t CHECKSUM = 4;
constexpr uint32_t LLC_HEADER = 8; ///< It ends in the EtherType.
constexpr uint16_t ETHERTYPE_ARP = 0x0806;
constexpr uint8_t ACTION_BLOCK_ACK = 3;
constexpr uint8_t IP_ICMP = 1;
constexpr uint8_t IP_BMLRP_CONTROL = 253;

/// BMLRP's control frames, by the low four bits of their first byte.
const std::map<size_t, std::string> BMLRP_TYPES{{0, "hello"},
                                                {3, "piece"},
                                                {4, "shared"},
                                                {6, "header"}};

/// The start of a frame: room for the longest headers up to the first byte of IP's payload.
using Head = std::array<uint8_t, 128>;

Head
HeadOf(const Packet& frame)
{
    Head head{};
    frame.CopyData(head.data(), head.size());
    return head;
}

std::string
ControlName(const WifiMacHeader& mac)
{
    return mac.IsAck()           ? "ack"
           : mac.IsRts()         ? "rts"
           : mac.IsCts()         ? "cts"
           : mac.IsBlockAck()    ? "block-ack"
           : mac.IsBlockAckReq() ? "block-ack-request"
                                 : "mac-control";
}

FrameKind
Management(const WifiMacHeader& mac, const Packet& frame)
{
    if (mac.IsAction() && HeadOf(frame)[mac.GetSize()] == ACTION_BLOCK_ACK)
    {
        return {Role::LINK, "block-ack-setup"};
    }
    // Without an access point, only a mesh sends the others.
    return {Role::ROUTING, mac.IsBeacon() ? "beacon" : "routing"};
}

FrameKind
Content(const WifiMacHeader& mac, const Packet& frame)
{
    if (const auto number = NumberOf(frame))
    {
        return {Role::TRAFFIC, *number == TCP_CONTROL ? "tcp-ack" : "data"};
    }
    const Head head = HeadOf(frame);
    const uint8_t* ip = head.data() + mac.GetSize() + LLC_HEADER +
                        (mac.IsQosData() && mac.IsQosAmsdu() ? SUBFRAME_HEADER : 0) +
                        (mac.IsFromDs() && mac.IsToDs() ? MESH_HEADER : 0);
    if ((ip[-2] << 8 | ip[-1]) == ETHERTYPE_ARP)
    {
        return {Role::LINK, "arp"};
    }
    const uint8_t protocol = ip[9];
    const bool laterFragment = ((ip[6] & 0x1f) | ip[7]) != 0;
    if (protocol == IP_BMLRP_CONTROL && !laterFragment)
    {
        const size_t type = ip[(ip[0] & 0x0f) * 4] & 0x0f;
        const auto known = BMLRP_TYPES.find(type);
        return {Role::ROUTING,
                known != BMLRP_TYPES.end() ? known->second : "type-" + std::to_string(type)};
    }
    return {Role::ROUTING, protocol == IP_ICMP ? "icmp" : "routing"};
}

} // namespace

FrameKind
FrameReader::Read(const Packet& frame)
{
    WifiMacHeader mac;
    frame.PeekHeader(mac);
    if (mac.IsCtl())
    {
        return {Role::LINK, ControlName(mac)};
    }
    const bool starts = mac.GetFragmentNumber() == 0;
    if (mac.IsData() && starts)
    {
        m_content = Content(mac, frame);
    }
    FrameKind kind = mac.IsData() ? m_content : Management(mac, frame);
    kind.name += mac.GetAddr1().IsGroup() ? "-broadcast" : "-unicast";
    kind.name += mac.IsRetry() ? "-retry" : "";
    kind.first = starts && !mac.IsRetry();
    if (kind.first && mac.IsMgt() && kind.role == Role::ROUTING)
    {
        kind.meshBytes = frame.GetSize() - mac.GetSize() - CHECKSUM;
    }
    else if (kind.first && mac.IsFromDs() && mac.IsToDs() && kind.role == Role::TRAFFIC)
    {
        kind.meshBytes = MESH_HEADER;
    }
    return kind;
}

} // namespace ns3::bmlrp::meter
