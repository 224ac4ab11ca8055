// SPDX-License-Identifier: MIT

// Five nodes stand in a line, and the two at its ends have a wire to a server. The second node
// pings the server by the nearer gateway, which fails after 20 s, and then by the other.
//
//   0 ~ 1 ~ 2 ~ 3 ~ 4
//   '--- server ----'

#include "ns3/applications-module.h"
#include "ns3/bmlrp-module.h"
#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/mobility-module.h"
#include "ns3/point-to-point-module.h"
#include "ns3/yans-wifi-helper.h"

using namespace ns3;

static Ptr<Ipv4StaticRouting>
StaticRoutes(Ptr<Node> node)
{
    return Ipv4StaticRoutingHelper().GetStaticRouting(node->GetObject<Ipv4>());
}

static void
Count(uint32_t* packets, Ptr<const Packet>)
{
    ++*packets;
}

int
main(int argc, char* argv[])
{
    CommandLine(__FILE__).Parse(argc, argv);

    NodeContainer nodes(5);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator", "DeltaX", DoubleValue(40));
    mobility.Install(nodes);
    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    NetDeviceContainer radios = WifiHelper().Install(phy, WifiMacHelper(), nodes);

    auto server = CreateObject<Node>();
    InternetStackHelper internet;
    internet.Install(server);
    Ipv4ListRoutingHelper list;
    list.Add(Ipv4StaticRoutingHelper(), 0);
    list.Add(BmlrpHelper(), 10);
    internet.SetRoutingHelper(list);
    internet.Install(nodes);
    Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(radios);

    PointToPointHelper wire;
    wire.SetDeviceAttribute("DataRate", StringValue("100Mbps"));
    Ipv4AddressHelper addresses("172.16.0.0", "255.255.255.252");
    uint32_t carried[5] = {};
    for (const int index : {0, 4})
    {
        const Ptr<Node> gateway = nodes.Get(index);
        const NetDeviceContainer ends = wire.Install(gateway, server);
        StaticRoutes(gateway)->SetDefaultRoute(addresses.Assign(ends).GetAddress(1), 2);
        addresses.NewNetwork();
        const auto routing = gateway->GetObject<bmlrp::RoutingProtocol>();
        routing->AddHostNetworkAssociation("0.0.0.0", "/0");
        routing->ExcludeInterface(2); // Optional: it keeps hellos off the wire.
        ends.Get(1)->TraceConnectWithoutContext("MacRx",
                                                MakeBoundCallback(&Count, &carried[index]));
    }
    // The way back is the wired side's choice.
    StaticRoutes(server)->SetDefaultRoute("172.16.0.5", 2);
    const Ipv4Address service("192.0.2.1");
    server->GetObject<Ipv4>()->AddAddress(2, Ipv4InterfaceAddress(service, "/32"));

    UdpEchoServerHelper(7).Install(server);
    UdpEchoClientHelper client(service, 7);
    client.SetAttribute("MaxPackets", UintegerValue(20));
    ApplicationContainer pings = client.Install(nodes.Get(1));
    pings.Start(Seconds(10.5));
    uint32_t answers = 0;
    pings.Get(0)->TraceConnectWithoutContext("Rx", MakeBoundCallback(&Count, &answers));

    Simulator::Schedule(Seconds(20), &Ipv4::SetDown, nodes.Get(0)->GetObject<Ipv4>(), 1);
    Simulator::Stop(Seconds(35));
    Simulator::Run();
    std::cout << answers << " of 20 packets were answered\n"
              << "Node 0 carried " << carried[0] << " packets to the server, and node 4 "
              << carried[4] << "\n";
    Simulator::Destroy();
}
