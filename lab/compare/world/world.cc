// SPDX-License-Identifier: MIT

#include "world.h"

#include "../radio/mesh.h"
#include "../radio/radio.h"
#include "../radio/tuning.h"
#include "../settings/attributes.h"
#include "../settings/library.h"
#include "../settings/subset.h"
#include "battery.h"
#include "gateways.h"
#include "oracle.h"
#include "power.h"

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
#include "ns3/ipv4-list-routing-helper.h"
#include "ns3/ipv4-static-routing-helper.h"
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

/// Installs any protocol as the helpers of AODV and OLSR do theirs.
class TypeHelper : public Ipv4RoutingHelper
{
  public:
    /// For the protocol with this TypeId.
    explicit TypeHelper(const std::string& name)
        : m_factory(name)
    {
    }

    TypeHelper* Copy() const override
    {
        return new TypeHelper(*this);
    }

    Ptr<Ipv4RoutingProtocol> Create(Ptr<Node> node) const override
    {
        const auto protocol = m_factory.Create<Ipv4RoutingProtocol>();
        node->AggregateObject(protocol);
        return protocol;
    }

  private:
    ObjectFactory m_factory; ///< Makes the protocol.
};

void
InstallRouting(const Options& o, const NodeContainer& nodes)
{
    const std::string& protocol = o.protocol;
    InternetStackHelper internet;
    internet.SetIpv6StackInstall(false);
    const auto use = [&](const Ipv4RoutingHelper& helper) {
        Ipv4ListRoutingHelper list;
        list.Add(Ipv4StaticRoutingHelper(), 0);
        list.Add(helper, 10);
        internet.SetRoutingHelper(o.gateways > 0 ? list : helper);
    };
    if (protocol == "bmlrp")
    {
        use(BmlrpHelper());
    }
    else if (protocol == "aodv")
    {
        use(AodvHelper());
    }
    else if (protocol == "olsr")
    {
        use(OlsrHelper());
    }
    else if (protocol == "dsdv")
    {
        use(DsdvHelper());
    }
    else if (IsTypeName(protocol))
    {
        use(TypeHelper(protocol));
    }
    internet.Install(nodes);
    if (protocol == "dsr")
    {
        DsrHelper dsr;
        DsrMainHelper().Install(dsr, nodes);
    }
}

Ptr<ArpCache>
ArpCacheOf(const World& world, uint32_t node)
{
    const auto [ip, interface] = world.interfaces.Get(node);
    return DynamicCast<Ipv4L3Protocol>(ip)->GetInterface(interface)->GetArpCache();
}

/// NeighborCacheHelper will not do: AODV cannot look up the kind of entry that it makes.
void
AddPermanent(ArpCache& cache, Ipv4Address address, const Address& hardware)
{
    ArpCache::Entry* entry = cache.Add(address);
    entry->SetMacAddress(hardware);
    entry->MarkPermanent();
}

void
FillArpCaches(const World& world)
{
    std::vector<std::pair<Ipv4Address, Address>> addresses;
    for (uint32_t i = 0; i < world.nodes.GetN(); ++i)
    {
        addresses.emplace_back(world.interfaces.GetAddress(i), world.devices.Get(i)->GetAddress());
    }
    for (uint32_t i = 0; i < addresses.size(); ++i)
    {
        const auto cache = ArpCacheOf(world, i);
        for (uint32_t other = 0; other < addresses.size(); ++other)
        {
            if (other != i)
            {
                AddPermanent(*cache, addresses[other].first, addresses[other].second);
            }
        }
    }
}

} // namespace

NodeContainer
World::Ends() const
{
    return server ? NodeContainer(nodes, NodeContainer(server)) : nodes;
}

Ipv4Address
World::AddressOf(uint32_t end) const
{
    return end < nodes.GetN() ? interfaces.GetAddress(end) : serverAddress;
}

void
World::Introduce(uint32_t node, uint32_t other) const
{
    const auto cache = ArpCacheOf(*this, node);
    if (const Ipv4Address address = interfaces.GetAddress(other); !cache->Lookup(address))
    {
        AddPermanent(*cache, address, devices.Get(other)->GetAddress());
    }
}

World
BuildWorld(Options& o, Movement& movement)
{
    RefuseReplacedAttributes(o);
    // Until its first run, ns-3 lists every Time that exists, in case the resolution changes.
    Simulator::Run();
    World world;
    world.nodes.Create(o.nodes);
    for (uint32_t i = 0; i < o.nodes; ++i)
    {
        world.nodes.Get(i)->AggregateObject(Follow(movement[i], o.End()));
    }
    std::tie(world.radios, o.range) = InstallRadios(o, world.nodes);
    world.devices = o.protocol == "hwmp" ? InstallMeshPoints(world.radios) : world.radios;
    RefuseOverriddenAttributes(o, world);
    InstallRouting(o, world.nodes);
    world.interfaces = Ipv4AddressHelper("10.0.0.0", "255.255.0.0").Assign(world.devices);
    for (uint32_t i = 0; i < o.nodes; ++i)
    {
        FollowLifetimes(world, i, movement[i], o.End());
    }
    if (o.battery > 0)
    {
        InstallBatteries(o.battery, world, movement);
    }
    SetSubsetAttributes(o, world);
    if (o.protocol == "oracle")
    {
        InstallOracle(o, world, movement);
    }
    if (o.gateways > 0)
    {
        AddServer(o, world);
    }
    if (o.fillArp)
    {
        FillArpCaches(world);
    }
    if (o.tuneMac)
    {
        TuneMacs(world.radios);
    }
    return world;
}

} // namespace compare
