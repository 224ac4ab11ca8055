// SPDX-License-Identifier: MIT

#include "gateways.h"

#include "../settings/library.h"

#include "ns3/bmlrp-routing-protocol.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/olsr-routing-protocol.h"
#include "ns3/simple-net-device-helper.h"
#include "ns3/string.h"

#include <algorithm>

namespace compare
{

using namespace ns3;

namespace
{

const std::string NETWORK = "192.168.0.0";
const char* const SERVER = "192.168.0.1";

Ptr<Ipv4StaticRouting>
StaticRoutes(Ptr<Node> node)
{
    return Ipv4StaticRoutingHelper().GetStaticRouting(node->GetObject<Ipv4>());
}

} // namespace

bool
CanAnnounce(const std::string& protocol)
{
    if (!IsTypeName(protocol))
    {
        return protocol == "bmlrp" || protocol == "olsr";
    }
    const TypeId type = TypeId::LookupByName(protocol);
    const auto isA = [&](TypeId base) { return type == base || type.IsChildOf(base); };
    TypeId::AttributeInformation about;
    return isA(bmlrp::RoutingProtocol::GetTypeId()) || isA(olsr::RoutingProtocol::GetTypeId()) ||
           type.LookupAttributeByName(ANNOUNCED_NETWORK, &about);
}

void
PlaceGateways(const Options& o, Movement& movement)
{
    for (uint32_t i = 0; o.traced.empty() && i < o.gateways; ++i)
    {
        movement[i] = Track({(i + 0.5) * o.width / o.gateways, o.height / 2, 0});
    }
    if (o.gatewayFailure > 0)
    {
        movement[o.gateways - 1].SwitchOff(o.gatewayFailure);
    }
}

void
AddServer(const Options& o, World& world)
{
    world.server = CreateObject<Node>();
    world.serverAddress = SERVER;
    InternetStackHelper internet;
    internet.SetIpv6StackInstall(false);
    internet.Install(world.server);

    SimpleNetDeviceHelper wire;
    wire.SetNetDevicePointToPointMode(true);
    wire.SetChannelAttribute("Delay", StringValue("1ms"));
    Ipv4AddressHelper addresses("172.16.0.0", "255.255.255.0");
    const Ipv4Address network(NETWORK.c_str());
    const Ipv4Mask mask("255.255.255.0");
    for (uint32_t i = 0; i < o.gateways; ++i, addresses.NewNetwork())
    {
        const Ptr<Node> gateway = world.nodes.Get(i);
        const auto ends = addresses.Assign(wire.Install(NodeContainer(gateway, world.server)));
        StaticRoutes(gateway)->AddNetworkRouteTo(network, mask, ends.GetAddress(1), WIRE);
        if (const auto olsr = gateway->GetObject<olsr::RoutingProtocol>())
        {
            olsr->SetInterfaceExclusions({WIRE});
            olsr->AddHostNetworkAssociation(network, mask);
        }
        if (const auto bmlrp = gateway->GetObject<bmlrp::RoutingProtocol>())
        {
            bmlrp->ExcludeInterface(WIRE);
            bmlrp->AddHostNetworkAssociation(network, mask);
        }
        if (IsTypeName(o.protocol))
        {
            const auto own =
                gateway->GetObject<Ipv4RoutingProtocol>(TypeId::LookupByName(o.protocol));
            if (TypeId::AttributeInformation about;
                own->GetInstanceTypeId().LookupAttributeByName(ANNOUNCED_NETWORK, &about))
            {
                own->SetAttribute(ANNOUNCED_NETWORK, StringValue(NETWORK + "/24"));
            }
        }
        if (i == 0)
        {
            StaticRoutes(world.server)->SetDefaultRoute(ends.GetAddress(0), 1);
            const auto ip = world.server->GetObject<Ipv4>();
            ip->AddAddress(1, {world.serverAddress, mask});
            if (o.traffic == "tcp")
            {
                // A connection starts from the first address, and no answer could reach the wire's.
                const Ipv4InterfaceAddress wired = ip->GetAddress(1, 0);
                ip->RemoveAddress(1, 0);
                ip->AddAddress(1, wired);
            }
        }
    }
}

uint32_t
FewestHops(const Options& o, Topology& topology, double time, Pair pair)
{
    if (pair.to != o.nodes)
    {
        return topology.Hops(time, pair.from == o.nodes ? 0 : pair.from, pair.to);
    }
    const auto hops = topology.HopsFrom(time, pair.from);
    return *std::min_element(hops.begin(), hops.begin() + o.gateways);
}

} // namespace compare
