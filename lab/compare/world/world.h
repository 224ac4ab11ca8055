// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_WORLD_H
#define BMLRP_COMPARE_WORLD_H

#include "../settings/options.h"

#include "ns3/ipv4-interface-container.h"
#include "ns3/net-device-container.h"
#include "ns3/node-container.h"

#include <memory>

namespace compare
{

/// The number of the IP interface of a gateway's wire.
constexpr uint32_t WIRE = 2;

/// The simulated network. Node i has radio i, device i and interface i.
struct World
{
    ns3::NodeContainer nodes;
    ns3::NetDeviceContainer radios;
    ns3::NetDeviceContainer devices; ///< What IP sends through: the radios, or mesh points on them.
    ns3::Ipv4InterfaceContainer interfaces;
    ns3::Ptr<ns3::Node> server; ///< Null without gateways.
    ns3::Ipv4Address serverAddress;
    /// When each battery that is empty ran out, in order.
    std::shared_ptr<std::vector<double>> deaths = std::make_shared<std::vector<double>>();

    /// The possible ends of flows, by number: the nodes, and then the server if there is one.
    ns3::NodeContainer Ends() const;
    /// The address of one of those.
    ns3::Ipv4Address AddressOf(uint32_t end) const;
    /// Gives `node` a permanent ARP entry for `other`, unless it has one.
    void Introduce(uint32_t node, uint32_t other) const;
};

/// Makes the nodes, with their movement, radios, routing protocol and addresses.
/// Sets the ranges in `options`, where they follow from the radio. Batteries change `movement`.
World BuildWorld(Options& options, Movement& movement);

} // namespace compare

#endif
