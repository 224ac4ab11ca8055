// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_POWER_H
#define BMLRP_COMPARE_POWER_H

#include "world.h"

namespace ns3
{
class WifiPhy;
}

namespace compare
{

/// Switches a radio off outside its node's lifetimes. `track` must outlive the run.
void FollowLifetimes(const World& world, uint32_t node, const Track& track, double end);

/// Switches a radio off now, unless it is off.
void SwitchOff(ns3::Ptr<ns3::WifiPhy> phy);

} // namespace compare

#endif
