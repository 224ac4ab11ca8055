// SPDX-License-Identifier: MIT

#include "tuning.h"

#include "../../../ns3-module/model/bmlrp-wifi.h"
#include "../../meter/marks.h"

#include "ns3/bmlrp-routing-protocol.h"
#include "ns3/ipv4-queue-disc-item.h"
#include "ns3/net-device-queue-interface.h"
#include "ns3/node.h"
#include "ns3/qos-utils.h"
#include "ns3/simulator.h"
#include "ns3/socket.h"

#include <netinet/in.h>

namespace compare
{

using namespace ns3;

namespace
{

/// Gives a routing packet the queue that BMLRP's have by their TOS, and any other its usual one.
size_t
SelectQueue(Ptr<QueueItem> item)
{
    const auto ip = DynamicCast<Ipv4QueueDiscItem>(item);
    if (!ip || ip->GetHeader().GetProtocol() == IPPROTO_ICMP ||
        bmlrp::meter::NumberOf(*item->GetPacket()))
    {
        return SelectQueueByDSField(item);
    }
    const bool toAll = Mac48Address::ConvertFrom(ip->GetAddress()).IsGroup();
    SocketPriorityTag priority;
    priority.SetPriority((toAll ? bmlrp::BROADCAST_TOS : bmlrp::UNICAST_TOS) >> 5);
    item->GetPacket()->ReplacePacketTag(priority);
    return QosUtilsMapTidToAc(priority.GetPriority());
}

} // namespace

void
TuneMacs(const NetDeviceContainer& radios)
{
    for (auto radio = radios.Begin(); radio != radios.End(); ++radio)
    {
        if ((*radio)->GetNode()->GetObject<bmlrp::RoutingProtocol>())
        {
            continue;
        }
        // The peers learn of failures from the MAC's own trace, so they need no handlers.
        const std::shared_ptr<bmlrp::WifiMonitor> monitor = bmlrp::WifiMonitor::Watch(
            *radio,
            {[](auto, auto) {}, [](auto, auto) {}, [](auto packet) { return packet; }});
        Simulator::ScheduleDestroy(+[](std::shared_ptr<bmlrp::WifiMonitor>) {}, monitor);
        // Only a radio with several queues asks.
        (*radio)->GetObject<NetDeviceQueueInterface>()->SetSelectQueueCallback(&SelectQueue);
    }
}

} // namespace compare
