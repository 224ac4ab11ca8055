// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_GATEWAYS_H
#define BMLRP_COMPARE_GATEWAYS_H

#include "../../meter/topology.h"
#include "draws.h"
#include "world.h"

namespace compare
{

/// The string attribute by which a user's protocol is told a gateway's network, as
/// "192.168.0.0/24".
constexpr char ANNOUNCED_NETWORK[] = "AnnouncedNetwork";

/// Whether a value of --protocol can run with gateways.
bool CanAnnounce(const std::string& protocol);

/// Stands the gateways evenly along the area, unless a file moves them, and takes away the one
/// that fails. That is the same for every protocol, and for the shortest paths.
void PlaceGateways(const Options& options, Movement& movement);

/// Adds the server with a wire to each gateway, and has the gateways announce its network.
void AddServer(const Options& options, World& world);

/// The fewest hops over the air between the ends of a flow. The way to the server is by the
/// nearest gateway, and the way back by the first.
uint32_t FewestHops(const Options& options, Topology& topology, double time, Pair pair);

} // namespace compare

#endif
