// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_MOBILITY_H
#define BMLRP_COMPARE_MOBILITY_H

#include "../settings/options.h"

namespace compare
{

/// The movement file's tracks, or else those of the model that --mobility names, with the failures.
Movement DrawMovement(const Options& options);

} // namespace compare

#endif
