// SPDX-License-Identifier: MIT

#include "world.h"

#include "attributes.h"
#include "mesh.h"
#include "oracle.h"
#include "radio.h"

#include "ns3/aodv-helper.h"
#include "ns3/arp-cache.h"
#include "ns3/bmlrp-helper.h"
#include "ns3/constant-position-mobility-model.h"
#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/dsdv-helper.h"
#include "ns3/dsr-helper.h"
#include "ns3/dsr-main-helper.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/olsr-helper.h"

namespace compare
{

using namespace ns3;

namespace
{

void
StartLeg(Ptr<ConstantVelocityMobilityModel> model, Leg leg)
{
    model->SetPosition(leg.position);
    model->SetVelocity(leg.velocity);
}

Ptr<MobilityModel>
Follow(const Track& track, double end)
{
    if (track.IsStill())
    {
        auto model = CreateObject<ConstantPositionMobilityModel>();
        model->SetPosition(track.At(0));
        return model;
    }
    auto model = CreateObject<ConstantVelocityMobilityModel>();
    for (const Leg& leg : track.Legs())
    {
        if (leg.start < end)
        {
            Simulator::Schedule(Seconds(leg.start), &StartLeg, model, leg);
        }
    }
    return model;
}

void
InstallRouting(const std::string& protocol, const NodeContainer& nodes)
{
    InternetStackHelper internet;
    internet.SetIpv6StackInstall(false);
    if (protocol == "bmlrp")
    {
        internet.SetRoutingHelper(BmlrpHelper());
    }
    else if (protocol == "aodv")
    {
        internet.SetRoutingHelper(AodvHelper());
    }
    else if (protocol == "olsr")
    {
        internet.SetRoutingHelper(OlsrHelper());
    }
    else if (protocol == "dsdv")
    {
        internet.SetRoutingHelper(DsdvHelper());
    }
    internet.Install(nodes);
    if (protocol == "dsr")
    {
        DsrHelper dsr;
        DsrMainHelper().Install(dsr, nodes);
    }
}

} // namespace

// NeighborCacheHelper will not do: AODV cannot look up the kind of entry that it makes.
void
World::Introduce(uint32_t node, uint32_t other) const
{
    const auto [ip, interface] = interfaces.Get(node);
    const auto cache = DynamicCast<Ipv4L3Protocol>(ip)->GetInterface(interface)->GetArpCache();
    if (const Ipv4Address address = interfaces.GetAddress(other); !cache->Lookup(address))
    {
        ArpCache::Entry* entry = cache->Add(address);
        entry->SetMacAddress(devices.Get(other)->GetAddress());
        entry->MarkPermanent();
    }
}

World
BuildWorld(const Options& o, const Movement& movement)
{
    RefuseReplacedAttributes(o);
    World world;
    world.nodes.Create(o.nodes);
    for (uint32_t i = 0; i < o.nodes; ++i)
    {
        world.nodes.Get(i)->AggregateObject(Follow(movement[i], o.End()));
    }
    world.radios = InstallRadios(o, world.nodes);
    world.devices = o.protocol == "hwmp" ? InstallMeshPoints(world.radios) : world.radios;
    RefuseOverriddenAttributes(o, world);
    InstallRouting(o.protocol, world.nodes);
    world.interfaces = Ipv4AddressHelper("10.0.0.0", "255.255.0.0").Assign(world.devices);
    if (o.protocol == "oracle")
    {
        InstallOracle(world, movement, o.range);
    }
    for (uint32_t node = 0; o.fillArp && node < o.nodes; ++node)
    {
        for (uint32_t other = 0; other < o.nodes; ++other)
        {
            if (other != node)
            {
                world.Introduce(node, other);
            }
        }
    }
    return world;
}

} // namespace compare
