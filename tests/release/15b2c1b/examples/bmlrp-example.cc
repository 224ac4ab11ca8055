// SPDX-License-Identifier: MIT

// Five nodes with ns-3's default radio stand in a line, each hearing only the next. While the first
// sends to the last, the middle one walks away, and a sixth comes by in its place.

#include "ns3/applications-module.h"
#include "ns3/bmlrp-helper.h"
#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/mobility-module.h"
#include "ns3/yans-wifi-helper.h"

using namespace ns3;

int
main(int argc, char* argv[])
{
    bool pcap = false;
    CommandLine line(__FILE__);
    line.AddValue("pcap", "Write a capture file for each node", pcap);
    line.Parse(argc, argv);

    NodeContainer nodes(6);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator", "DeltaX", DoubleValue(40));
    mobility.SetMobilityModel("ns3::ConstantVelocityMobilityModel");
    mobility.Install(nodes);
    nodes.Get(5)->GetObject<MobilityModel>()->SetPosition(Vector(80, -40, 0));
    for (const int walker : {2, 5})
    {
        nodes.Get(walker)->GetObject<ConstantVelocityMobilityModel>()->SetVelocity(
            Vector(0, 1.5, 0));
    }

    WifiHelper wifi;
    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    NetDeviceContainer devices = wifi.Install(phy, WifiMacHelper(), nodes);
    if (pcap)
    {
        // Without radiotap, Wireshark cannot read the aggregated frames of 802.11n and later.
        phy.SetPcapDataLinkType(WifiPhyHelper::DLT_IEEE802_11_RADIO);
        phy.EnablePcap("bmlrp-example", devices);
    }

    BmlrpHelper bmlrp; // In place of AodvHelper or OlsrHelper; nothing else changes.
    InternetStackHelper internet;
    internet.SetRoutingHelper(bmlrp);
    internet.Install(nodes);
    auto interfaces = Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(devices);

    ApplicationContainer server = UdpServerHelper(9).Install(nodes.Get(4));
    UdpClientHelper client(interfaces.GetAddress(4), 9);
    client.SetAttribute("MaxPackets", UintegerValue(10));
    client.Install(nodes.Get(0)).Start(Seconds(15));

    BmlrpHelper::PrintRoutingTableAt(Seconds(29),
                                     nodes.Get(0),
                                     Create<OutputStreamWrapper>(&std::cout));
    Simulator::Stop(Seconds(30));
    Simulator::Run();
    std::cout << DynamicCast<UdpServer>(server.Get(0))->GetReceived() << " of 10 packets arrived\n";
    Simulator::Destroy();
}
