// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_CHANNEL_H
#define BMLRP_COMPARE_CHANNEL_H

#include "../settings/options.h"

#include "ns3/net-device-container.h"
#include "ns3/propagation-loss-model.h"

namespace ns3
{
class WifiNetDevice;
}

namespace compare
{

/// What a channel does to frames.
struct Propagation
{
    ns3::Ptr<ns3::PropagationLossModel> loss;
    double range; ///< The metres that a frame carries.
};

/**
 * The model of --channel, between radios like `radio`. Its loss is fitted to the range, unless the
 * command line gives power, gain, sensitivity or that loss, and no --range. Then the range follows.
 */
Propagation MakePropagation(const Options& options, const ns3::WifiNetDevice& radio);

/// The ranges of links with none, one and both of their ends in the subset, which has members.
std::array<double, 3> SubsetRanges(const Options& options, const ns3::NetDeviceContainer& radios);

} // namespace compare

#endif
