// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_TUNING_H
#define BMLRP_COMPARE_TUNING_H

#include "ns3/net-device-container.h"

namespace compare
{

/// Does to the MACs what BMLRP's module does to its own, except on the nodes that run it.
void TuneMacs(const ns3::NetDeviceContainer& radios);

} // namespace compare

#endif
