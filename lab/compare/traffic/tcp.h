// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_TCP_H
#define BMLRP_COMPARE_TCP_H

#include "../../meter/ledger.h"
#include "../world/world.h"

namespace compare
{

/**
 * Schedules a bulk transfer for each of the ledger's flows, and enters its segments as packets.
 *
 * A segment that TCP sends again is a further copy of the same packet. All three arguments must
 * outlive the run.
 */
void StartTcpFlows(const Options& options, const World& world, Ledger& ledger);

} // namespace compare

#endif
