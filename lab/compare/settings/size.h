// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_SIZE_H
#define BMLRP_COMPARE_SIZE_H

#include "options.h"

namespace compare
{

/// The limit on the process's memory, in words.
std::string MemoryLimit();

/// Throws a runtime_error that names the flags at fault if the run cannot fit into that.
void RefuseOversized(const Options& options);

} // namespace compare

#endif
