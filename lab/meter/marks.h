// SPDX-License-Identifier: MIT

#ifndef BMLRP_METER_MARKS_H
#define BMLRP_METER_MARKS_H

#include "ns3/ipv4-header.h"
#include "ns3/node-container.h"
#include "ns3/packet.h"

#include <optional>
#include <vector>

/**
 * @file
 * Byte tags by which the metrics follow the traffic. No protocol reads them.
 *
 * A packet's number is in a tag on its payload, and every hop adds the tag again. Byte tags stay
 * with their bytes through any protocol's headers, queues and fragments, so the copy that arrives
 * has one for each hop that it travelled. Attempts that failed and copies that went elsewhere add
 * none.
 */

namespace ns3::bmlrp::meter
{

/// The number of the TCP segments that carry no data.
constexpr uint32_t TCP_CONTROL = UINT32_MAX;
/// The number of data that is not measured, such as what is first sent after the end of the
/// traffic.
constexpr uint32_t UNMEASURED = UINT32_MAX - 1;

/// Gives the bytes of `packet` a number.
void Mark(const Packet& packet, uint32_t number);

/// Takes all numbers off `packet`, and leaves its other tags.
void Unmark(Packet& packet);

/// The number on any of the bytes of `packet`. Only the traffic has one.
std::optional<uint32_t> NumberOf(const Packet& packet);

/// The numbers of all packets that have bytes in `packet`, as an aggregate has several.
std::vector<uint32_t> NumbersOf(const Packet& packet);

/// Whether IP's payload is a UDP datagram or a TCP segment.
bool IsTransport(const Ipv4Header& ip);

/// Marks all of a datagram or segment of the traffic, so that what is added later can be told.
void MarkTransport(const Packet& packet);

/// The bytes that a routing protocol has added to a packet of the traffic, which starts with IP's
/// header.
uint32_t AddedBytes(const Packet& packet);

/// Makes every hop from now on leave its mark.
void MarkHops(const NodeContainer& nodes);

/// The hops that the first byte of a delivered payload travelled.
uint32_t CountHops(const Packet& payload);

/// The hops of a packet that is under way, whatever headers it has.
uint32_t HopsSoFar(const Packet& packet);

} // namespace ns3::bmlrp::meter

#endif
