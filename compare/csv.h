// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_CSV_H
#define BMLRP_COMPARE_CSV_H

#include <string>
#include <vector>

namespace compare
{

/// The names and values of at least one column.
using Row = std::vector<std::pair<std::string, std::string>>;

/// The names, as a line of CSV.
std::string HeaderLine(const Row& row);

/// The values, as a line of CSV.
std::string ValueLine(const Row& row);

/// Throws a runtime_error unless files whose names start with `prefix` can be made.
void CheckPrefix(const std::string& flag, const std::string& prefix);

/// Throws a runtime_error unless Save() could write them all. Each is a flag and its path.
void CheckFiles(const std::vector<std::pair<std::string, std::string>>& files);

/// Writes a file whole or not at all. The empty path is the standard output.
void Save(const std::string& path, const std::string& text);

} // namespace compare

#endif
