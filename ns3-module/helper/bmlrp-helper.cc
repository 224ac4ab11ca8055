// SPDX-License-Identifier: MIT

#include "bmlrp-helper.h"

#include "ns3/bmlrp-routing-protocol.h"
#include "ns3/node.h"

namespace ns3
{

BmlrpHelper::BmlrpHelper()
{
    m_factory.SetTypeId(bmlrp::RoutingProtocol::GetTypeId());
}

BmlrpHelper*
BmlrpHelper::Copy() const
{
    return new BmlrpHelper(*this);
}

Ptr<Ipv4RoutingProtocol>
BmlrpHelper::Create(Ptr<Node> node) const
{
    auto protocol = m_factory.Create<bmlrp::RoutingProtocol>();
    if (const auto excluded = m_excluded.find(node->GetId()); excluded != m_excluded.end())
    {
        for (const auto interface : excluded->second)
        {
            protocol->ExcludeInterface(interface);
        }
    }
    node->AggregateObject(protocol);
    return protocol;
}

void
BmlrpHelper::Set(std::string name, const AttributeValue& value)
{
    m_factory.Set(name, value);
}

void
BmlrpHelper::ExcludeInterface(Ptr<Node> node, uint32_t interface)
{
    m_excluded[node->GetId()].insert(interface);
    if (auto protocol = node->GetObject<bmlrp::RoutingProtocol>())
    {
        protocol->ExcludeInterface(interface);
    }
}

int64_t
BmlrpHelper::AssignStreams(NodeContainer nodes, int64_t stream)
{
    int64_t used = 0;
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        if (auto protocol = (*node)->GetObject<bmlrp::RoutingProtocol>())
        {
            used += protocol->AssignStreams(stream + used);
        }
    }
    return used;
}

} // namespace ns3
