// SPDX-License-Identifier: MIT

#include "bmlrp-test-network.h"

#include "ns3/boolean.h"
#include "ns3/icmpv4.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/uinteger.h"

namespace ns3::bmlrp::test
{

BMLRP_TEST(UdpAndTcpCrossAWifiChain)
{
    AddNodes(8);
    Connect(Medium::WIFI, All());
    Run();
    CHECK(Reaches(0, 7, 1000));
    CHECK(Reaches(7, 0, 1000));
    CHECK_EQ(m_hosts[7].lastSource, AddressOf(0));
    CHECK(Transfers(Open(0, "ns3::TcpSocketFactory"), 7, 30000));
    CHECK(Sent(DATA_PROTOCOL) > 0);
}

BMLRP_TEST(TcpConnectsBeforeAnyRouteExists)
{
    Line(8);
    const auto socket = Open(0, "ns3::TcpSocketFactory");
    socket->SetAttribute("SegmentSize", UintegerValue(1448));
    CHECK(Transfers(socket, 7, 100000));
}

BMLRP_TEST(ADatagramWaitsForItsRoute)
{
    Line(3);
    CHECK(Send(Open(0), AddressOf(2)));
    Run(10);
    CHECK_EQ(m_hosts[2].received, 1);
}

BMLRP_TEST(PingIsAnswered)
{
    Line(8);
    Run();
    uint32_t replies = 0;
    const auto socket = Open(0, "ns3::Ipv4RawSocketFactory");
    socket->SetAttribute("Protocol", UintegerValue(1));
    socket->SetRecvCallback(Wrap<Ptr<Socket>>([&](auto at) {
        const auto packet = at->Recv();
        Ipv4Header ip;
        Icmpv4Header icmp;
        packet->RemoveHeader(ip);
        packet->RemoveHeader(icmp);
        replies +=
            icmp.GetType() == Icmpv4Header::ICMPV4_ECHO_REPLY && ip.GetSource() == AddressOf(7);
    }));

    Icmpv4Echo echo;
    echo.SetData(Create<Packet>(56));
    Icmpv4Header icmp;
    icmp.SetType(Icmpv4Header::ICMPV4_ECHO);
    icmp.EnableChecksum();
    const auto request = Create<Packet>();
    request->AddHeader(echo);
    request->AddHeader(icmp);
    socket->SendTo(request, 0, InetSocketAddress(AddressOf(7), 0));
    Run(1);
    CHECK_EQ(replies, 1);
}

BMLRP_TEST(ARawSocketReadsNoneOfItsNodesOutgoingPackets)
{
    Line(4);
    std::vector<Ptr<Socket>> raw;
    for (const uint32_t node : {0, 3})
    {
        raw.push_back(Open(node, "ns3::Ipv4RawSocketFactory"));
        raw.back()->SetAttribute("Protocol", UintegerValue(17));
    }
    const auto bound = Open(0);
    bound->BindToNetDevice(m_hosts[0].ip->GetNetDevice(1));
    for (const char* when : {"before there is a route", "and after"})
    {
        const bool taken = Send(Open(0), AddressOf(3)) && Send(bound, AddressOf(3));
        CHECK_EQ(std::string(taken ? "" : when), std::string());
        Run();
    }
    CHECK_EQ(raw[0]->GetRxAvailable(), 0);
    CHECK_EQ(raw[1]->GetRxAvailable(), 4 * (20 + 8 + 64));
}

BMLRP_TEST(ARawSocketMayWriteItsOwnIpHeader)
{
    Line(6);
    const auto sender = Open(0, "ns3::Ipv4RawSocketFactory");
    sender->SetAttribute("IpHeaderInclude", BooleanValue(true));
    const auto receiver = Open(5, "ns3::Ipv4RawSocketFactory");
    receiver->SetAttribute("Protocol", UintegerValue(200));
    for (const uint16_t number : {1, 2})
    {
        Ipv4Header ip;
        ip.SetSource(AddressOf(0));
        ip.SetDestination(AddressOf(5));
        ip.SetProtocol(200);
        ip.SetTtl(64);
        ip.SetIdentification(number);
        ip.SetPayloadSize(10);
        const auto packet = Create<Packet>(10);
        packet->AddHeader(ip);
        sender->SendTo(packet, 0, InetSocketAddress(AddressOf(5), 0));
        Run();
    }
    CHECK_EQ(receiver->GetRxAvailable(), 2 * 30);
}

BMLRP_TEST(ANodeSendsToItself)
{
    Line(2);
    CHECK(Reaches(0, 0));
    CHECK(Reaches(Open(0), Ipv4Address::GetLoopback(), 0));
    CHECK(Transfers(Open(0, "ns3::TcpSocketFactory"), 0, 5000));
    CHECK_EQ(Sent(6) + Sent(17) + Sent(DATA_PROTOCOL), 0);
}

BMLRP_TEST(BroadcastAndMulticastGoOneHop)
{
    Line(4);
    Run();
    if (m_variant.listed)
    {
        Ipv4StaticRoutingHelper().SetDefaultMulticastRoute(m_hosts[1].node,
                                                           m_hosts[1].ip->GetNetDevice(1));
    }
    for (const char* address : {"255.255.255.255", "10.1.0.255", "224.0.0.9", "225.1.2.3"})
    {
        const auto socket = Open(1);
        socket->SetAllowBroadcast(true);
        CHECK(Reaches(socket, address, 0));
        CHECK_EQ(m_hosts[0].lastSource, AddressOf(1));
    }
    CHECK_EQ(m_hosts[2].received, 4);
    CHECK_EQ(m_hosts[3].received, 0);
    CHECK_EQ(Sent(17), 4);
    CHECK_EQ(Drops(), "");
}

BMLRP_TEST(MulticastRoutesOfAnotherProtocolApply)
{
    AddNodes(3);
    const auto near = Connect(Medium::CSMA, {0, 1});
    const auto far = Connect(Medium::CSMA, {1, 2});
    const Ipv4Address group("225.1.2.3");
    if (m_variant.listed)
    {
        Ipv4StaticRoutingHelper routes;
        routes.SetDefaultMulticastRoute(m_hosts[0].node, near.Get(0));
        routes.AddMulticastRoute(m_hosts[1].node, AddressOf(0), group, near.Get(1), far.Get(0));
    }
    Run(1);
    CHECK(Reaches(Open(0), group, 1));
    CHECK_EQ(m_hosts[2].received, m_variant.listed ? 1 : 0);
}

BMLRP_TEST(ABoundSocketWorks)
{
    Line(6);
    Run();
    const auto device = m_hosts[0].ip->GetNetDevice(1);
    const auto udp = Open(0);
    udp->BindToNetDevice(device);
    CHECK(Reaches(udp, AddressOf(5), 5));
    CHECK_EQ(m_hosts[0].relayed, 0);
    const auto tcp = Open(0, "ns3::TcpSocketFactory");
    tcp->Bind();
    tcp->BindToNetDevice(device);
    CHECK(Transfers(tcp, 5, 20000));
}

BMLRP_TEST(ABoundSocketUsesNoOtherDevice)
{
    AddNodes(4);
    Connect(Medium::CSMA, {0, 1});
    const auto wire = Connect(Medium::POINT_TO_POINT, {1, 2});
    Connect(Medium::CSMA, {2, 3});
    Run();
    const auto socket = Open(1);
    socket->BindToNetDevice(wire.Get(0));
    CHECK(Reaches(socket, AddressOf(3), 3));
    CHECK_EQ(m_hosts[3].lastSource, AddressOf(1, 2));
    CHECK(!Reaches(socket, AddressOf(0), 0));
    CHECK_EQ(Drops(), "bound-device:1");
}

} // namespace ns3::bmlrp::test
