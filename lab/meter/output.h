// SPDX-License-Identifier: MIT

#ifndef BMLRP_METER_OUTPUT_H
#define BMLRP_METER_OUTPUT_H

#include <string>
#include <vector>

namespace ns3::bmlrp::meter
{

/// The names and values of at least one column.
using Row = std::vector<std::pair<std::string, std::string>>;

/// The names, as a line of CSV.
std::string HeaderLine(const Row& row);

/// The values, as a line of CSV.
std::string ValueLine(const Row& row);

/// Throws a runtime_error unless files whose names start with `prefix` can be made.
void CheckPrefix(const std::string& flag, const std::string& prefix);

/// Throws a runtime_error unless SaveAll() could write them all. Each is a flag and its path.
void CheckFiles(const std::vector<std::pair<std::string, std::string>>& files);

/**
 * Writes files, each a path and its text, whole or not at all. The empty path is the standard
 * output.
 *
 * One that cannot be written does not cost the others: the runtime_error is thrown at the end.
 */
void SaveAll(const std::vector<std::pair<std::string, std::string>>& files);

} // namespace ns3::bmlrp::meter

#endif
