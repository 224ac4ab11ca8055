// SPDX-License-Identifier: MIT

#include "bmlrp-flow-filter.h"

#include "bmlrp-packet.h"
#include "bmlrp-routing-protocol.h"

#include "ns3/ipv4-queue-disc-item.h"
#include "ns3/node.h"
#include "ns3/packet-filter.h"
#include "ns3/queue-disc.h"
#include "ns3/traffic-control-layer.h"
#include "ns3/uinteger.h"

#include <netinet/in.h>

namespace ns3::bmlrp
{
namespace
{

/// Gives every packet the hash that its queue disc would, had it no routing header.
class FlowFilter : public PacketFilter
{
  public:
    explicit FlowFilter(uint32_t perturbation)
        : m_perturbation(perturbation)
    {
    }

  private:
    bool CheckProtocol(Ptr<QueueDiscItem>) const override
    {
        return true;
    }

    int32_t DoClassify(Ptr<QueueDiscItem> item) const override
    {
        const auto ip = DynamicCast<Ipv4QueueDiscItem>(item);
        if (ip && ip->GetHeader().GetProtocol() == DATA_PROTOCOL)
        {
            Datagram bare{ip->GetHeader(), ip->GetPacket()->Copy()};
            RemoveRoutingHeader(bare);
            // Ports are read with their whole header, which a short fragment may lack.
            if (bare.payload->GetSize() >= (bare.ip.GetProtocol() == IPPROTO_TCP ? 20 : 8))
            {
                item = Create<Ipv4QueueDiscItem>(bare.payload, Address(), ETHERTYPE_IPV4, bare.ip);
            }
        }
        return item->Hash(m_perturbation) & INT32_MAX; // A negative class would be no match.
    }

    uint32_t m_perturbation; ///< The queue disc's salt.
};

void
AddFilters(Ptr<QueueDisc> disc)
{
    // Only the queue discs that hash have a salt.
    if (UintegerValue salt; !disc->GetAttributeFailSafe("Perturbation", salt))
    {
        for (size_t i = 0; i < disc->GetNQueueDiscClasses(); ++i)
        {
            AddFilters(disc->GetQueueDiscClass(i)->GetQueueDisc());
        }
    }
    else if (disc->GetNPacketFilters() == 0)
    {
        disc->AddPacketFilter(CreateObject<FlowFilter>(salt.Get()));
    }
}

} // namespace

void
ShowFlowsToQueues(Ptr<NetDevice> device)
{
    const auto control = device->GetNode()->GetObject<TrafficControlLayer>();
    if (const auto root = control ? control->GetRootQueueDiscOnDevice(device) : nullptr)
    {
        AddFilters(root);
    }
}

} // namespace ns3::bmlrp
