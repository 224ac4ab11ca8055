// SPDX-License-Identifier: MIT

#include "bmlrp-test-network.h"

#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/simple-net-device-helper.h"
#include "ns3/string.h"

namespace ns3::bmlrp::test
{

BMLRP_TEST(EveryAddressIsReachableOverMixedDevices)
{
    AddNodes(8);
    Connect(Medium::WIFI, {0, 1, 2});
    Connect(Medium::POINT_TO_POINT, {2, 3});
    Connect(Medium::CSMA, {3, 4, 5});
    Connect(Medium::SIMPLE, {5, 6});
    Connect(Medium::POINT_TO_POINT, {6, 7});
    Connect(Medium::CSMA, {6, 7});
    m_hosts[0].ip->AddAddress(1, {Ipv4Address("172.16.0.1"), Ipv4Mask("/16")});
    Run();
    CHECK_EQ(Unreachable(), "");
    CHECK(Transfers(Open(0, "ns3::TcpSocketFactory"), 7, 20000));
}

namespace
{

/// A line of wires.
struct Wires : Network
{
    using Network::Network;

    void Lay(const std::vector<const char*>& rates, Time delay, const char* queue)
    {
        AddNodes(rates.size() + 1);
        for (uint32_t i = 0; i < rates.size(); ++i)
        {
            PointToPointHelper wire;
            wire.SetDeviceAttribute("DataRate", StringValue(rates[i]));
            wire.SetChannelAttribute("Delay", TimeValue(delay));
            wire.SetQueue("ns3::DropTailQueue", "MaxSize", StringValue(queue));
            Number(wire.Install(m_hosts[i].node, m_hosts[i + 1].node), {i, i + 1});
        }
        Run(60);
    }
};

} // namespace

BMLRP_TEST_OF(Wires, SlowLinksDelayPacketsByTheirLengthAlone)
{
    Lay({"2Mbps", "2Mbps", "2Mbps"}, MilliSeconds(280), "100p");
    const auto socket = Open(0);
    for (uint32_t sent = 0; sent < 200; ++sent)
    {
        // The wires take 843 ms.
        CHECK_EQ(m_hosts[3].received, std::max(sent, 8U) - 8);
        Send(socket, AddressOf(3));
        Run(0.1);
    }
}

BMLRP_TEST_OF(Wires, AThinFlowHasItsOwnQueueBesideAHeavyOneOfTheSameHosts)
{
    Lay({"10Mbps", "1Mbps", "10Mbps"}, MilliSeconds(1), "1p");
    const auto heavy = Open(0);
    const auto thin = Open(0);
    for (uint32_t tick = 0; tick < 750; ++tick)
    {
        heavy->SendTo(Create<Packet>(1000), 0, InetSocketAddress(AddressOf(3), PORT + 1));
        if (tick % 25 == 0)
        {
            CHECK_EQ(m_hosts[3].received, tick / 25);
            Send(thin, AddressOf(3));
        }
        Run(0.004);
    }
}

BMLRP_TEST(HostAddressesNeedNoSubnet)
{
    Line(6, "/32");
    Run();
    CHECK_EQ(Unreachable(), "");
}

BMLRP_TEST(AnExcludedInterfaceCarriesNothing)
{
    AddNodes(4);
    Mesh({{0, 1}, {1, 2}, {2, 3}});
    const auto shortcut = Connect(Medium::POINT_TO_POINT, {0, 3});
    uint32_t frames = 0;
    Trace<Ptr<const Packet>>(shortcut.Get(0), "MacTx", [&](auto) { ++frames; });
    m_helper.ExcludeInterface(m_hosts[0].node, 2);
    Run();
    CHECK(Reaches(0, 3));
    CHECK(Reaches(3, 0));
    CHECK_EQ(m_hosts[1].relayed, 2);
    CHECK_EQ(frames, 0);

    // Its subnet is left to static routing.
    CHECK_EQ(Reaches(Open(0), AddressOf(3, 2), 3), m_variant.listed);
    CHECK_EQ(frames, m_variant.listed ? 1 : 0);
}

BMLRP_TEST(ExclusionsSurviveACopyOfTheHelper)
{
    const auto node = CreateObject<Node>();
    m_helper.ExcludeInterface(node, 1);
    const std::unique_ptr<BmlrpHelper> copy(m_helper.Copy());
    InternetStackHelper stack;
    stack.SetRoutingHelper(*copy);
    stack.Install(node);
    Ipv4AddressHelper addresses("10.200.0.0", "255.255.0.0");
    addresses.Assign(SimpleNetDeviceHelper().Install(node));
    addresses.Assign(SimpleNetDeviceHelper().Install(node));
    node->GetObject<Ipv4>()->SetDown(2);
    Run(5);
    CHECK_EQ(node->GetObject<RoutingProtocol>()->GetStats().helloBytes, 0);

    node->GetObject<Ipv4>()->SetUp(2);
    Run(5);
    CHECK(node->GetObject<RoutingProtocol>()->GetStats().helloBytes > 0);
}

} // namespace ns3::bmlrp::test
