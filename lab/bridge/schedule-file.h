// SPDX-License-Identifier: MIT

#ifndef BMLRP_BRIDGE_SCHEDULE_FILE_H
#define BMLRP_BRIDGE_SCHEDULE_FILE_H

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace ns3::bmlrp::meter
{

/// A row of a table of flows.
struct FlowRow
{
    std::string place; ///< The file and the line, to begin a message with.
    uint32_t source;
    uint32_t destination;
    std::optional<double> start; ///< In seconds.
    std::optional<double> stop;  ///< In seconds.
    std::optional<double> rate;  ///< In packets a second.
    std::optional<double> size;  ///< In whole bytes.
};

/// A row of a table of events.
struct EventRow
{
    std::string place; ///< The file and the line, to begin a message with.
    double time;       ///< In seconds.
    uint32_t node;
    bool on;
};

/// Reads a table, and adds to `warnings`. A runtime_error names the file, the line and the cause.
std::vector<FlowRow> ReadFlowFile(const std::string& path, std::vector<std::string>& warnings);

/// The same for events.
std::vector<EventRow> ReadEventFile(const std::string& path, std::vector<std::string>& warnings);

} // namespace ns3::bmlrp::meter

#endif
