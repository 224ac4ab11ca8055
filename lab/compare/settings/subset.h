// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_SUBSET_H
#define BMLRP_COMPARE_SUBSET_H

#include "../world/world.h"

namespace compare
{

/// Splits and checks --subsetAttributes. Throws a runtime_error that names the one at fault.
std::map<std::string, std::string> ReadSubsetAttributes(const Options& options);

/// Gives the subset's nodes their attributes, and notes in `options` what that does to the links.
void SetSubsetAttributes(Options& options, const World& world);

} // namespace compare

#endif
