// SPDX-License-Identifier: MIT

#ifndef BMLRP_METER_COLUMNS_H
#define BMLRP_METER_COLUMNS_H

#include "ledger.h"
#include "meter.h"
#include "output.h"
#include "survey.h"

namespace ns3::bmlrp::meter
{

/// A measured value as a field, which is empty if there is none.
std::string Measured(std::optional<double> value);

/// The columns that are measured of a run.
Row MeasuredRow(const Ledger& ledger, const Costs& costs);

/// The further ones, which end the row.
Row FurtherRow(const Ledger& ledger, const Costs& costs, const WorldMetrics& world);

/// A row for each flow. Each starts with `run`, and `numberOf` gives the numbers of its ends.
std::string FlowTable(const Row& run,
                      const Ledger& ledger,
                      const std::function<uint32_t(uint32_t)>& numberOf);

/// A row for each interval of time.
std::string SeriesTable(const Row& run, const Ledger& ledger, const Costs& costs);

/// A row for each percentile of the delay.
std::string DelayTable(const Row& run, const Ledger& ledger);

} // namespace ns3::bmlrp::meter

#endif
