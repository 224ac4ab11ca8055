// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_STUDIES_H
#define BMLRP_COMPARE_STUDIES_H

#include "flags.h"
#include "options.h"

namespace compare
{

/// Reads the flags and tables that single out flows or nodes. Nodes, times and traffic are known.
void ReadStudies(const Flags& flags, Options& options);

} // namespace compare

#endif
