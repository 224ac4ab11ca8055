// SPDX-License-Identifier: MIT

// Splits what IP hands to the radios into control and data, alike for BMLRP, AODV and OLSR:
//
//   bmlrp-overhead --protocol=olsr
//
// The usual ways miscount BMLRP. Its control is not UDP, its data is not UDP while it bears a
// routing header, and a node's own packets also pass the loopback, as AODV's do while they wait.
//
// This shows how to count. To compare protocols, count airtime and fill the peers' ARP caches, as
// tutorial/convoy.cc does.

#include "ns3/aodv-module.h"
#include "ns3/applications-module.h"
#include "ns3/bmlrp-module.h"
#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/mobility-module.h"
#include "ns3/olsr-module.h"
#include "ns3/yans-wifi-helper.h"

#include <netinet/in.h>

using namespace ns3;

/// Each hop counts, with its IP header.
struct Tally
{
    uint64_t controlPackets = 0;
    uint64_t controlBytes = 0;
    uint64_t dataPackets = 0;
    uint64_t dataBytes = 0;
    uint64_t headerBytes = 0; ///< Routing headers on data, which are overhead too.

    /// Listens to BMLRP's trace source TxControl.
    void Control(Ptr<const Packet> packet, uint32_t /* interface */)
    {
        ++controlPackets;
        controlBytes += packet->GetSize();
    }

    /// Listens to BMLRP's trace source TxData.
    void Data(Ptr<const Packet> packet, uint32_t /* interface */, uint32_t routingBytes)
    {
        ++dataPackets;
        dataBytes += packet->GetSize() - routingBytes;
        headerBytes += routingBytes;
    }

    /// Listens to IP's trace source Tx, for the protocols whose control is UDP to a port of theirs.
    void Sent(Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t interface)
    {
        constexpr uint16_t aodvPort = 654;
        constexpr uint16_t olsrPort = 698;
        if (interface == 0)
        {
            return;
        }
        const Ptr<Packet> copy = packet->Copy();
        Ipv4Header ip;
        UdpHeader udp;
        copy->RemoveHeader(ip);
        const bool control =
            ip.GetProtocol() == IPPROTO_UDP && ip.GetFragmentOffset() == 0 &&
            copy->PeekHeader(udp) > 0 &&
            (udp.GetDestinationPort() == aodvPort || udp.GetDestinationPort() == olsrPort);
        control ? Control(packet, interface) : Data(packet, interface, 0);
    }
};

int
main(int argc, char* argv[])
{
    std::string protocol = "bmlrp";
    CommandLine line(__FILE__);
    line.AddValue("protocol", "bmlrp, aodv or olsr", protocol);
    line.Parse(argc, argv);

    InternetStackHelper internet;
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
    else
    {
        std::cerr << "--protocol must be bmlrp, aodv or olsr, not " << protocol << "\n";
        return 1;
    }

    NodeContainer nodes(5);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator", "DeltaX", DoubleValue(40));
    mobility.Install(nodes);
    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211a);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager");
    NetDeviceContainer devices = wifi.Install(phy, WifiMacHelper(), nodes);
    internet.Install(nodes);
    auto interfaces = Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(devices);

    ApplicationContainer server = UdpServerHelper(9).Install(nodes.Get(4));
    UdpClientHelper client(interfaces.GetAddress(4), 9);
    client.SetAttribute("MaxPackets", UintegerValue(10));
    client.Install(nodes.Get(0)).Start(Seconds(20));

    Tally tally;
    if (protocol == "bmlrp")
    {
        const std::string path = "/NodeList/*/$ns3::bmlrp::RoutingProtocol/";
        Config::ConnectWithoutContext(path + "TxControl", MakeCallback(&Tally::Control, &tally));
        Config::ConnectWithoutContext(path + "TxData", MakeCallback(&Tally::Data, &tally));
    }
    else
    {
        Config::ConnectWithoutContext("/NodeList/*/$ns3::Ipv4L3Protocol/Tx",
                                      MakeCallback(&Tally::Sent, &tally));
    }

    Simulator::Stop(Seconds(35));
    Simulator::Run();
    std::cout << "Delivered: " << DynamicCast<UdpServer>(server.Get(0))->GetReceived()
              << " packets\n"
              << "Data: " << tally.dataPackets << " packets, " << tally.dataBytes << " bytes\n"
              << "Control: " << tally.controlPackets << " packets, " << tally.controlBytes
              << " bytes\n"
              << "Routing headers: " << tally.headerBytes << " bytes\n";
    Simulator::Destroy();
}
