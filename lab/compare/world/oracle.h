// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_ORACLE_H
#define BMLRP_COMPARE_ORACLE_H

#include "world.h"

namespace compare
{

/**
 * Replaces every node's routing by one that knows all positions and sends no control traffic.
 *
 * It is a bound to measure protocols against, and no protocol. `movement` must outlive the run.
 */
void InstallOracle(const Options& options, const World& world, const Movement& movement);

} // namespace compare

#endif
