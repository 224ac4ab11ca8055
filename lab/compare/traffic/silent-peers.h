// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_SILENT_PEERS_H
#define BMLRP_COMPARE_SILENT_PEERS_H

#include "../../meter/losses.h"
#include "../world/world.h"
#include "selfish.h"

#include <functional>

namespace compare
{

/// To be called with each datagram that an application has just sent.
using AfterSending = std::function<void(uint32_t number, Pair pair)>;

/// Tells the tracker what HWMP and DSR do with packets, which their trace sources do not show.
/// HWMP relays below IP, so this also asks `selfish` about each packet that it relays.
AfterSending WatchSilentPeers(const Options& options,
                              const World& world,
                              LossTracker& tracker,
                              SelfishNodes& selfish);

} // namespace compare

#endif
