// SPDX-License-Identifier: MIT

#ifndef BMLRP_FAST_CHANNEL_HELPER_H
#define BMLRP_FAST_CHANNEL_HELPER_H

#include "ns3/yans-wifi-helper.h"

namespace ns3
{

/**
 * @ingroup bmlrp
 * A YansWifiPhyHelper whose radios schedule no event at the receivers that a frame cannot reach.
 *
 * Use it in place of that helper, with an ordinary YansWifiChannel and any routing protocol. The
 * results are the same. Under a loss or delay model that may draw random numbers, every frame goes
 * to every receiver as usual. docs/using/fast-channel.md lists the models and the limits.
 */
class BmlrpFastChannelHelper : public YansWifiPhyHelper
{
  public:
    BmlrpFastChannelHelper();
};

} // namespace ns3

#endif // BMLRP_FAST_CHANNEL_HELPER_H
