// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_WORLD_H
#define BMLRP_COMPARE_WORLD_H

#include "options.h"

#include "ns3/ipv4-interface-container.h"
#include "ns3/net-device-container.h"
#include "ns3/node-container.h"

namespace compare
{

/// The number of the interface that is no real device.
constexpr uint32_t LOOPBACK = 0;

/// The simulated network. Node i has radio i, device i and interface i.
struct World
{
    ns3::NodeContainer nodes;
    ns3::NetDeviceContainer radios;
    ns3::NetDeviceContainer devices; ///< What IP sends through: the radios, or mesh points on them.
    ns3::Ipv4InterfaceContainer interfaces;

    /// Gives `node` a permanent ARP entry for `other`, unless it has one.
    void Introduce(uint32_t node, uint32_t other) const;
};

/// Makes the nodes, with their movement, radios, routing protocol and addresses.
World BuildWorld(const Options& options, const Movement& movement);

} // namespace compare

#endif
