// SPDX-License-Identifier: MIT

#include "schedule-file.h"

#include "bmlrp-lab/src/lib.rs.h"
#include "rust/cxx.h"

#include <cmath>
#include <stdexcept>

namespace ns3::bmlrp::meter
{
namespace
{

/// Calls `take` with the place and the values of each row that `read` finds in a `kind` of file.
template <typename Read, typename Take>
void
EachRow(const std::string& kind,
        const std::string& path,
        std::vector<std::string>& warnings,
        Read read,
        Take take)
{
    const std::string file = kind + " " + path + ": ";
    rust::Vec<rust::String> remarks;
    try
    {
        const auto bytes = reinterpret_cast<const uint8_t*>(path.data());
        for (const auto& row : read({bytes, path.size()}, remarks))
        {
            take(file + "line " + std::to_string(row.line) + ": ", row);
        }
    }
    catch (const rust::Error& fault)
    {
        throw std::runtime_error(file + fault.what());
    }
    for (const rust::String& remark : remarks)
    {
        warnings.push_back(file + std::string(remark));
    }
}

std::optional<double>
Given(double value)
{
    return std::isnan(value) ? std::nullopt : std::optional(value);
}

} // namespace

std::vector<FlowRow>
ReadFlowFile(const std::string& path, std::vector<std::string>& warnings)
{
    std::vector<FlowRow> rows;
    EachRow("flow table", path, warnings, &lab::read_flows, [&](auto place, const auto& row) {
        rows.push_back({place,
                        row.source,
                        row.destination,
                        Given(row.start),
                        Given(row.stop),
                        Given(row.rate),
                        Given(row.size)});
    });
    return rows;
}

std::vector<EventRow>
ReadEventFile(const std::string& path, std::vector<std::string>& warnings)
{
    std::vector<EventRow> rows;
    EachRow("events file", path, warnings, &lab::read_events, [&](auto place, const auto& row) {
        rows.push_back({place, row.time, row.node, row.on});
    });
    return rows;
}

} // namespace ns3::bmlrp::meter
