// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_MOVEMENT_FILE_H
#define BMLRP_COMPARE_MOVEMENT_FILE_H

#include "movement.h"

#include <string>

namespace compare
{

/**
 * Reads a movement file in ns-2's format or in BonnMotion's own.
 *
 * ns3::Ns2MobilityHelper skips in silence what it cannot read. This throws a runtime_error that
 * names the file, the line and the cause.
 */
Movement ReadMovementFile(const std::string& path);

} // namespace compare

#endif
