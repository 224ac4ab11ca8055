// SPDX-License-Identifier: MIT

#ifndef BMLRP_METER_FRAME_KIND_H
#define BMLRP_METER_FRAME_KIND_H

#include "ns3/packet.h"

#include <string>

namespace ns3::bmlrp::meter
{

/// What a frame on the air is for.
enum class Role
{
    TRAFFIC, ///< The application's data, or TCP's own segments.
    ROUTING, ///< The routing protocol's own.
    LINK     ///< The MAC's and ARP's.
};

/// A wifi frame, as the breakdowns name it.
struct FrameKind
{
    Role role = Role::LINK;
    std::string name;   ///< As in "hello-unicast-retry".
    bool first = false; ///< Whether it is the first try at a packet, or at its first fragment.
    uint32_t meshBytes =
        0; ///< On a first try: a mesh's management body, or its header on the traffic.
};

/// Tells the kinds of the frames that one radio sends.
class FrameReader
{
  public:
    /// `frame` starts with its MAC header.
    FrameKind Read(const Packet& frame);

  private:
    FrameKind m_content; ///< Of the last data frame, since only a first fragment has headers.
};

} // namespace ns3::bmlrp::meter

#endif
