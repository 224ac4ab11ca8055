// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_RADIO_H
#define BMLRP_COMPARE_RADIO_H

#include "../settings/options.h"

#include "ns3/net-device-container.h"
#include "ns3/node-container.h"

namespace compare
{

/// Gives each node the wifi device of --radio, all on one channel. Returns their range too.
std::pair<ns3::NetDeviceContainer, double> InstallRadios(const Options& options,
                                                         const ns3::NodeContainer& nodes);

/// Writes each radio's frames to PREFIX-NODE-0.pcap.
void Capture(const ns3::NetDeviceContainer& radios, const std::string& prefix);

} // namespace compare

#endif
