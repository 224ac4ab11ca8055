// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_BUDGET_H
#define BMLRP_COMPARE_BUDGET_H

#include "../settings/options.h"

namespace ns3
{
class WifiNetDevice;
}

namespace compare
{

/// The greatest number from `low` to `high` for which `holds`, which it does for all that are less.
template <typename Predicate>
double
Boundary(double low, double high, Predicate holds)
{
    while (high - low > 1e-6)
    {
        const double middle = (low + high) / 2;
        (holds(middle) ? low : high) = middle;
    }
    return low;
}

/// The attributes of power, gain and sensitivity that the command line sets.
std::vector<std::string> BudgetAttributes(const Options& options);

/// One end of a link.
struct End
{
    const ns3::WifiNetDevice& radio;
    std::map<std::string, std::string>
        own; ///< The attributes that it has in place of the defaults.
};

/// The most loss, in dB, with which a lone data frame arrives.
double LinkBudget(const Options& options, const End& from, const End& to);

} // namespace compare

#endif
