// SPDX-License-Identifier: MIT

#ifndef BMLRP_METER_RADIOS_H
#define BMLRP_METER_RADIOS_H

#include "ns3/ipv4.h"
#include "ns3/node-container.h"
#include "ns3/wifi-net-device.h"

#include <vector>

namespace ns3::bmlrp::meter
{

/// All wifi devices of the nodes.
std::vector<Ptr<WifiNetDevice>> RadiosOf(const NodeContainer& nodes);

/// Whether IP sends through the radio itself, and not through a mesh point on it.
bool CarriesIp(Ptr<WifiNetDevice> radio);

/// Whether a node has radios, and all are off.
bool IsOff(Ptr<Node> node);

/// Whether an interface is a radio's.
bool IsRadio(Ptr<Ipv4> ip, uint32_t interface);

} // namespace ns3::bmlrp::meter

#endif
