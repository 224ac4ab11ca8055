// SPDX-License-Identifier: MIT

#ifndef BMLRP_METER_MARKS_H
#define BMLRP_METER_MARKS_H

#include "ns3/node-container.h"
#include "ns3/packet.h"

#include <optional>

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

/// Makes every hop from now on leave its mark.
void MarkHops(const NodeContainer& nodes);

/// The hops that the first byte of a delivered payload travelled.
uint32_t CountHops(const Packet& payload);

} // namespace ns3::bmlrp::meter

#endif
