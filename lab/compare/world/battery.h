// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_BATTERY_H
#define BMLRP_COMPARE_BATTERY_H

#include "world.h"

namespace compare
{

/**
 * Gives each node a BasicEnergySource, where a protocol finds it as it does in any script.
 *
 * When one is empty, its node's track ends and World::deaths gets the time. `movement` must outlive
 * the run.
 */
void InstallBatteries(double joules, const World& world, Movement& movement);

/// The energy source of a node, or null.
ns3::Ptr<ns3::Object> BatteryOf(ns3::Ptr<ns3::Node> node);

} // namespace compare

#endif
