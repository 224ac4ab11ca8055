// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_LIBRARY_H
#define BMLRP_COMPARE_LIBRARY_H

#include <string>
#include <vector>

namespace compare
{

/// Whether a value of --protocol is a TypeId, and none of the program's own names.
bool IsTypeName(const std::string& protocol);

/**
 * Loads the library `load` unless that is empty, and then whichever of ns-3's own libraries has the
 * TypeId `protocol`, if that is still unknown.
 *
 * Throws a runtime_error unless a TypeId is then one of a routing protocol. Returns what it loaded.
 */
std::vector<std::string> LoadLibraries(const std::string& load, const std::string& protocol);

} // namespace compare

#endif
