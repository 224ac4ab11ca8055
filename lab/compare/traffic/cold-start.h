// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_COLD_START_H
#define BMLRP_COMPARE_COLD_START_H

#include "../settings/options.h"

#include <optional>

namespace compare
{

class Traffic;

/// How long a network that is switched on at time 0 takes to carry packets.
struct ColdStart
{
    size_t pairs;                  ///< How many ordered pairs were probed.
    std::optional<double> seconds; ///< Infinite if some pair failed; none without pairs.
};

/**
 * Finds the time by which a real packet has crossed between every connected pair.
 *
 * One channel cannot carry a probe for every pair in the seconds at stake, so the pairs are shared
 * out among copies of the simulation, made by fork(). The caller's own stays at time 0, untouched.
 */
ColdStart MeasureColdStart(const Options& options, const Movement& movement, Traffic& traffic);

} // namespace compare

#endif
