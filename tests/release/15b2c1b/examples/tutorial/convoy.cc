// SPDX-License-Identifier: MIT

// A script of your own: the last car of a convoy reports to the first, while they drift apart.
// The four lines about `metrics` are all that a campaign needs of it.

#include "ns3/aodv-helper.h"
#include "ns3/arp-cache.h"
#include "ns3/bmlrp-module.h"
#include "ns3/command-line.h"
#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/ipv4-list-routing-helper.h"
#include "ns3/olsr-helper.h"
#include "ns3/on-off-helper.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/packet-sink.h"
#include "ns3/yans-wifi-helper.h"

using namespace ns3;

/// BMLRP fills its ARP cache from its hellos. Without this, ARP would cost the others most of their
/// losses.
static void
FillArpCaches(const NetDeviceContainer& radios, const Ipv4InterfaceContainer& addresses)
{
    for (uint32_t i = 0; i < radios.GetN(); ++i)
    {
        const auto ip = radios.Get(i)->GetNode()->GetObject<Ipv4L3Protocol>();
        for (uint32_t other = 0; other < radios.GetN(); ++other)
        {
            ArpCache::Entry* entry =
                ip->GetInterface(1)->GetArpCache()->Add(addresses.GetAddress(other));
            entry->SetMacAddress(radios.Get(other)->GetAddress());
            entry->MarkPermanent();
        }
    }
}

int
main(int argc, char* argv[])
{
    std::string protocol = "bmlrp";
    uint32_t cars = 6;
    CommandLine line(__FILE__);
    line.AddValue("protocol", "bmlrp, aodv or olsr", protocol);
    line.AddValue("cars", "How many", cars);
    line.Parse(argc, argv);
    NS_ABORT_MSG_IF(cars < 2, "--cars must be at least 2");

    NodeContainer nodes(cars);
    for (uint32_t i = 0; i < cars; ++i)
    {
        const auto car = CreateObject<ConstantVelocityMobilityModel>();
        car->SetPosition({10.0 * i, 0, 0});
        car->SetVelocity({20 + 0.5 * i, 0, 0});
        nodes.Get(i)->AggregateObject(car);
    }
    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211a);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager");
    const NetDeviceContainer radios = wifi.Install(phy, WifiMacHelper(), nodes);

    Ipv4ListRoutingHelper list;
    NS_ABORT_MSG_IF(protocol != "bmlrp" && protocol != "aodv" && protocol != "olsr",
                    "--protocol must be bmlrp, aodv or olsr");
    protocol == "bmlrp"  ? list.Add(BmlrpHelper(), 10)
    : protocol == "aodv" ? list.Add(AodvHelper(), 10)
                         : list.Add(OlsrHelper(), 10);
    InternetStackHelper internet;
    internet.SetRoutingHelper(list);
    internet.Install(nodes);
    const auto addresses = Ipv4AddressHelper("10.0.0.0", "255.255.0.0").Assign(radios);
    FillArpCaches(radios, addresses);

    const InetSocketAddress leader(addresses.GetAddress(cars - 1), 9);
    const auto sink =
        PacketSinkHelper("ns3::UdpSocketFactory", leader).Install(nodes.Get(cars - 1));
    OnOffHelper reports("ns3::UdpSocketFactory", leader);
    reports.SetConstantRate(DataRate("8kbps"), 250);
    ApplicationContainer source = reports.Install(nodes.Get(0));
    source.Start(Seconds(15));
    source.Stop(Seconds(45));

    BmlrpMetricsHelper metrics;
    metrics.SetRange(51.46); // How far a frame carries on the default channel.
    metrics.Install(nodes, Seconds(15), Seconds(45), 9);

    Simulator::Stop(Seconds(48));
    Simulator::Run();
    metrics.Write();
    std::cout << DynamicCast<PacketSink>(sink.Get(0))->GetTotalRx() / 250 << " reports arrived\n";
    Simulator::Destroy();
}
