// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_CHANNEL_H
#define BMLRP_COMPARE_CHANNEL_H

#include "../settings/options.h"

#include "ns3/propagation-loss-model.h"

namespace compare
{

/// The loss model of --channel, under which a frame at `frequency` hertz carries --range metres.
ns3::Ptr<ns3::PropagationLossModel> MakeLoss(const Options& options, double frequency);

} // namespace compare

#endif
