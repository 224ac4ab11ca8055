// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_REPORT_H
#define BMLRP_COMPARE_REPORT_H

#include "../run.h"
#include "../traffic/cold-start.h"

namespace compare
{

/// Throws a runtime_error if an output or the captures could not be written, before a long run.
void CheckWritable(const Options& options);

/// Writes the run's row, and the tables that were asked for.
void WriteReport(const Options& options,
                 const Outcome& outcome,
                 const std::optional<ColdStart>& coldStart);

} // namespace compare

#endif
