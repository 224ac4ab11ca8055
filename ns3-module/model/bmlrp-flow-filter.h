// SPDX-License-Identifier: MIT

#ifndef BMLRP_FLOW_FILTER_H
#define BMLRP_FLOW_FILTER_H

#include "ns3/net-device.h"

namespace ns3::bmlrp
{

/**
 * Lets the fair queues of a device tell flows apart behind their routing headers.
 *
 * FqCoDel, ns-3's default, and its kin read ports only where IP names UDP or TCP. They would put
 * all routed packets of two hosts in one queue. A queue disc that has a filter already is left
 * alone.
 */
void ShowFlowsToQueues(Ptr<NetDevice> device);

} // namespace ns3::bmlrp

#endif // BMLRP_FLOW_FILTER_H
