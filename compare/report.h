// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_REPORT_H
#define BMLRP_COMPARE_REPORT_H

#include "cold-start.h"
#include "metrics.h"

namespace compare
{

/// Throws a runtime_error if the output or the captures could not be written, before a long run.
void CheckWritable(const Options& options);

/// Writes the header line and the run's row. A reader of the file sees all of it or none.
void WriteReport(const Options& options,
                 const Metrics& metrics,
                 const std::optional<ColdStart>& coldStart);

} // namespace compare

#endif
