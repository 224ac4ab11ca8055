// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_NODE_SET_H
#define BMLRP_COMPARE_NODE_SET_H

#include "../world/draws.h"
#include "flags.h"
#include "options.h"

namespace compare
{

/// The number by which the user knows a node or the server: under a movement file, its place there.
uint32_t NumberOfNode(const Options& options, uint32_t end);

/// The reverse. If the run has no such node, or server, a runtime_error begins with `place`.
uint32_t NodeNumbered(const Options& options,
                      uint32_t number,
                      const std::string& place,
                      bool orServer = false);

/**
 * The nodes that a flag gives as "5", "10%" or "nodes:0,3,5-9".
 *
 * A count or a share is drawn among all but the gateways, and holds every smaller one of its run.
 */
NodeSet ReadNodeSet(const Flags& flags, const std::string& name, const Options& options, Draw draw);

} // namespace compare

#endif
