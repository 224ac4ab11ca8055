// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_SCENARIOS_H
#define BMLRP_COMPARE_SCENARIOS_H

#include "options.h"

#include <optional>

namespace compare
{

/// The defaults of the scenario `name`, for `nodes` nodes if that is given.
Options Scenario(const std::string& name, std::optional<uint32_t> nodes);

} // namespace compare

#endif
