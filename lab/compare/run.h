// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_RUN_H
#define BMLRP_COMPARE_RUN_H

#include "../meter/meter.h"
#include "../meter/output.h"
#include "../meter/survey.h"
#include "traffic/traffic.h"

namespace compare
{

/// What a run measured.
struct Outcome
{
    Ledger ledger;
    Costs costs;
    WorldMetrics world;
    Row findings;       ///< Those of the studies.
    std::string replay; ///< Only if asked for.
};

/// Runs the simulation from start to end with the scenario's traffic, and measures it.
Outcome RunAndMeasure(const Options& options,
                      const Movement& movement,
                      const World& world,
                      Traffic& traffic);

} // namespace compare

#endif
