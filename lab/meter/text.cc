// SPDX-License-Identifier: MIT

#include "text.h"

#include <cmath>
#include <cstdlib>
#include <sstream>

namespace ns3::bmlrp::meter
{

std::optional<double>
ParseNumber(const std::string& text)
{
    if (text.empty() || text.find_first_not_of("0123456789+-.eE") != std::string::npos)
    {
        return std::nullopt;
    }
    char* end = nullptr;
    const double value = std::strtod(text.c_str(), &end);
    if (*end != '\0' || !std::isfinite(value))
    {
        return std::nullopt;
    }
    return value;
}

std::string
FormatNumber(double value, int digits)
{
    std::ostringstream text;
    text.precision(digits);
    text << value;
    return text.str();
}

std::string
Quote(const std::string& text)
{
    constexpr size_t LONGEST = 80;
    std::string shown = text.substr(0, LONGEST);
    for (char& c : shown)
    {
        c = static_cast<unsigned char>(c) < ' ' ? ' ' : c;
    }
    return "'" + shown + (text.size() > LONGEST ? "...'" : "'");
}

} // namespace ns3::bmlrp::meter
