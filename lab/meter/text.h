// SPDX-License-Identifier: MIT

#ifndef BMLRP_METER_TEXT_H
#define BMLRP_METER_TEXT_H

#include <optional>
#include <string>

namespace ns3::bmlrp::meter
{

/// Reads a finite decimal number that fills the whole of `text`.
std::optional<double> ParseNumber(const std::string& text);

/// Writes a number with up to `digits` significant digits.
std::string FormatNumber(double value, int digits = 15);

/// Puts a user's text in quotes for a message, shortened and without control characters.
std::string Quote(const std::string& text);

} // namespace ns3::bmlrp::meter

#endif
