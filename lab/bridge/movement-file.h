// SPDX-License-Identifier: MIT

#ifndef BMLRP_BRIDGE_MOVEMENT_FILE_H
#define BMLRP_BRIDGE_MOVEMENT_FILE_H

#include "ns3/vector.h"

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace ns3::bmlrp::meter
{

/// A node of a movement file, in the times of the run.
struct Mover
{
    uint32_t number;                                  ///< Its place among all the file's nodes.
    std::vector<std::pair<double, Vector>> waypoints; ///< It goes straight from each to the next.
    std::vector<std::pair<double, double>> lifetimes; ///< None if its radio is always on.
};

/// What a run needs of a movement file.
struct MovementFile
{
    std::vector<Mover> nodes; ///< Those that are there at some time of the run.
    std::string summary;      ///< How the file was understood.
    std::vector<std::string> warnings;
};

/**
 * Reads the `seconds` from `start` of a file, with an activity file and the user's names of
 * columns, unless those are empty.
 *
 * ns3::Ns2MobilityHelper skips in silence what it cannot read. This throws a runtime_error that
 * names the file, the line and the cause.
 */
MovementFile ReadMovementFile(const std::string& path,
                              const std::string& activity,
                              const std::string& columns,
                              std::optional<double> start,
                              double seconds);

} // namespace ns3::bmlrp::meter

#endif
