// SPDX-License-Identifier: MIT

#include "world.h"

#include "draws.h"

#include "ns3/aodv-helper.h"
#include "ns3/arp-cache.h"
#include "ns3/bmlrp-helper.h"
#include "ns3/constant-position-mobility-model.h"
#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/double.h"
#include "ns3/dsdv-helper.h"
#include "ns3/dsr-helper.h"
#include "ns3/dsr-main-helper.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/olsr-helper.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/string.h"
#include "ns3/yans-wifi-channel.h"
#include "ns3/yans-wifi-helper.h"

#include <cmath>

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

double
Attribute(const ObjectBase& object, const std::string& name)
{
    DoubleValue value;
    object.GetAttribute(name, value);
    return value.Get();
}

/// Log-distance loss and Nakagami fading, under which a frame carries `range` metres on average.
Ptr<PropagationLossModel>
FadingLoss(double range)
{
    // ns-3's default transmit power, less the weakest preamble that it detects by default.
    constexpr double BUDGET_DB = 16.0206 - -82;

    auto path = CreateObject<LogDistancePropagationLossModel>();
    auto fading = CreateObject<NakagamiPropagationLossModel>();
    const double n = Attribute(*path, "Exponent");
    const double m = Attribute(*fading,
                               range < Attribute(*fading, "Distance1")   ? "m0"
                               : range < Attribute(*fading, "Distance2") ? "m1"
                                                                         : "m2");
    // A gain g stretches the range by g^(1/n), and g has a gamma distribution of shape m and
    // mean 1.
    const double meanStretch = std::exp(std::lgamma(m + 1 / n) - std::lgamma(m) - std::log(m) / n);
    path->SetReference(1, BUDGET_DB - 10 * n * std::log10(range / meanStretch));
    path->SetNext(fading);
    return path;
}

NetDeviceContainer
InstallRadios(const Options& o, const NodeContainer& nodes)
{
    Ptr<PropagationLossModel> loss;
    if (o.channel == "fading")
    {
        loss = FadingLoss(o.range);
    }
    else
    {
        loss = CreateObject<RangePropagationLossModel>();
        loss->SetAttribute("MaxRange", DoubleValue(o.range));
    }
    auto channel = CreateObject<YansWifiChannel>();
    channel->SetPropagationLossModel(loss);
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());

    YansWifiPhyHelper phy;
    phy.SetChannel(channel);
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211b);
    const StringValue rate("DsssRate11Mbps");
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "DataMode",
                                 rate,
                                 "ControlMode",
                                 rate,
                                 "NonUnicastMode",
                                 rate);
    NetDeviceContainer devices = wifi.Install(phy, mac, nodes);
    wifi.AssignStreams(devices, FIRST_MODEL_STREAM + loss->AssignStreams(FIRST_MODEL_STREAM));
    return devices;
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

/// NeighborCacheHelper will not do: AODV cannot look up the kind of entry that it makes.
void
FillArpCaches(const World& world)
{
    for (uint32_t i = 0; i < world.nodes.GetN(); ++i)
    {
        const auto ip = world.nodes.Get(i)->GetObject<Ipv4L3Protocol>();
        const auto cache = ip->GetInterface(world.interfaces.Get(i).second)->GetArpCache();
        for (uint32_t other = 0; other < world.nodes.GetN(); ++other)
        {
            if (other != i)
            {
                ArpCache::Entry* entry = cache->Add(world.interfaces.GetAddress(other));
                entry->SetMacAddress(world.devices.Get(other)->GetAddress());
                entry->MarkPermanent();
            }
        }
    }
}

} // namespace

World
BuildWorld(const Options& o, const Movement& movement)
{
    World world;
    world.nodes.Create(o.nodes);
    for (uint32_t i = 0; i < o.nodes; ++i)
    {
        world.nodes.Get(i)->AggregateObject(Follow(movement[i], o.End()));
    }
    world.devices = InstallRadios(o, world.nodes);
    InstallRouting(o.protocol, world.nodes);
    world.interfaces = Ipv4AddressHelper("10.0.0.0", "255.255.0.0").Assign(world.devices);
    if (o.fillArp)
    {
        FillArpCaches(world);
    }
    return world;
}

void
Capture(const World& world, const std::string& prefix)
{
    YansWifiPhyHelper phy;
    phy.SetPcapDataLinkType(WifiPhyHelper::DLT_IEEE802_11_RADIO);
    phy.EnablePcap(prefix, world.devices);
}

} // namespace compare
