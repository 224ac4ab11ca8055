// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_VERSION_H
#define BMLRP_COMPARE_VERSION_H

namespace compare
{

/// The version of ns-3, as in "3.44".
extern const char* const NS3_RELEASE;

/// BMLRP's version, a plus sign, and a digest of the sources that digested.txt lists.
extern const char* const BMLRP_BUILD;

} // namespace compare

#endif
