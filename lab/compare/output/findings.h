// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_FINDINGS_H
#define BMLRP_COMPARE_FINDINGS_H

#include "../../meter/ledger.h"
#include "../../meter/meter.h"
#include "../../meter/output.h"
#include "trails.h"

namespace compare
{

/// Whether a finding of this run needs to know which nodes relayed each packet.
bool NeedsTrails(const Options& options);

/// The columns that only some studies measure. `trails` may be null unless they are needed.
Row Findings(const Options& options,
             const Movement& movement,
             const World& world,
             const Ledger& ledger,
             const Costs& costs,
             const Trails* trails);

} // namespace compare

#endif
