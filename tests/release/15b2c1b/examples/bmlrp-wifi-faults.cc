// SPDX-License-Identifier: MIT

// Faults of ns-3's wifi that the module works round or warns of. There is no BMLRP in here, and no
// IP: one device sends ten packets a second to another for 4 s.
//
// --leave=1 takes the receiver out of range at 2 s. Each packet should then take 7 frames, as it
// does with --legacy=1. Under the default standard it takes far more, and in ns-3.37 with --rts=1
// too.
//
// --fragments=1 splits each packet. Under the default standard ns-3 then aborts.

#include "ns3/core-module.h"
#include "ns3/mobility-module.h"
#include "ns3/network-module.h"
#include "ns3/wifi-module.h"

using namespace ns3;

namespace
{

uint32_t g_frames = 0;
uint32_t g_received = 0;

void
CountFrame(Ptr<const Packet>, double)
{
    g_frames += Now() > Seconds(2);
}

void
CountPacket(Ptr<const Packet>)
{
    ++g_received;
}

void
Send(Ptr<NetDevice> from, Ptr<NetDevice> to)
{
    constexpr uint16_t experimental = 0x88b5;
    from->Send(Create<Packet>(500), to->GetAddress(), experimental);
}

} // namespace

int
main(int argc, char* argv[])
{
    bool leave = false;
    bool legacy = false;
    bool rts = false;
    bool fragments = false;
    CommandLine line(__FILE__);
    line.AddValue("leave", "The receiver goes out of range at 2 s", leave);
    line.AddValue("legacy", "802.11a in place of the default standard", legacy);
    line.AddValue("rts", "An RTS before every packet", rts);
    line.AddValue("fragments", "Fragments of 300 bytes", fragments);
    line.Parse(argc, argv);

    const std::string manager = "ns3::WifiRemoteStationManager::";
    Config::SetDefault(manager + "RtsCtsThreshold", UintegerValue(rts ? 0 : 65535));
    Config::SetDefault(manager + "FragmentationThreshold", UintegerValue(fragments ? 300 : 65535));

    NodeContainer nodes(2);
    MobilityHelper().Install(nodes);
    WifiHelper wifi;
    if (legacy)
    {
        wifi.SetStandard(WIFI_STANDARD_80211a);
    }
    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    const NetDeviceContainer devices = wifi.Install(phy, WifiMacHelper(), nodes);

    const std::string device = "/DeviceList/0/$ns3::WifiNetDevice/";
    Config::ConnectWithoutContext("/NodeList/0" + device + "Phy/PhyTxBegin",
                                  MakeCallback(&CountFrame));
    Config::ConnectWithoutContext("/NodeList/1" + device + "Mac/MacRx", MakeCallback(&CountPacket));
    for (int packet = 0; packet < 40; ++packet)
    {
        Simulator::Schedule(MilliSeconds(50 + 100 * packet), &Send, devices.Get(0), devices.Get(1));
    }
    Simulator::Schedule(Seconds(2),
                        &MobilityModel::SetPosition,
                        nodes.Get(1)->GetObject<MobilityModel>(),
                        Vector(leave ? 1000 : 1, 0, 0));
    Simulator::Stop(Seconds(5));
    Simulator::Run();
    std::cout << g_received << " of 40 packets arrived; the last 20 took " << g_frames
              << " frames\n";
    Simulator::Destroy();
}
