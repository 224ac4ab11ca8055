// SPDX-License-Identifier: MIT

#include "bmlrp-test-network.h"

#include "ns3/uinteger.h"

namespace ns3::bmlrp::test
{

BMLRP_TEST(DatagramsOfEverySizeArrive)
{
    Line(8);
    for (const auto& host : m_hosts)
    {
        host.ip->GetNetDevice(1)->SetMtu(1500);
    }
    Run();
    CHECK(Reaches(0, 7));
    std::vector<uint32_t> sizes{0, 1, 2944, 2952, 10000, 65507};
    for (uint32_t size = 1420; size <= 1490; ++size)
    {
        sizes.push_back(size);
    }
    for (const auto size : sizes)
    {
        CHECK_EQ(Reaches(0, 7, size) ? size : ~size, size);
    }
    CHECK(Sent(DATA_PROTOCOL) > sizes.size());
    CHECK_EQ(Drops(), "");
}

BMLRP_TEST(ARelayFragmentsForANarrowLink)
{
    for (const uint32_t narrow : {0, 2, 5})
    {
        AddNodes(7);
        for (uint32_t i = 0; i < 6; ++i)
        {
            const auto wire = Connect(Medium::POINT_TO_POINT, {i, i + 1});
            wire.Get(0)->SetMtu(i == narrow ? 201 : 1500);
            wire.Get(1)->SetMtu(i == narrow ? 201 : 1500);
        }
        Run();
        for (const uint32_t size : {150, 173, 174, 1472, 9000})
        {
            CHECK(Reaches(0, 6, size));
            CHECK(Reaches(6, 0, size));
        }
        CHECK_EQ(Drops(), "");
        Reset();
    }
}

BMLRP_TEST(TtlCountsRelaysAndExpires)
{
    Line(8);
    Run();
    const auto socket = Open(0);
    socket->SetIpTtl(7);
    CHECK(Reaches(socket, AddressOf(7), 7));
    CHECK_EQ(m_hosts[7].lastTtl, 1);

    // The ICMP message finds the socket only if it quotes the UDP header.
    Ipv4Address reporter;
    socket->SetAttribute("IcmpCallback",
                         CallbackValue(Wrap<Ipv4Address, uint8_t, uint8_t, uint8_t, uint32_t>(
                             [&](auto from, auto...) { reporter = from; })));
    socket->Connect(InetSocketAddress(AddressOf(7), PORT));
    for (uint32_t ttl = 1; ttl <= 6; ++ttl)
    {
        socket->SetIpTtl(ttl);
        CHECK(!Reaches(socket, AddressOf(7), 7));
        CHECK_EQ(reporter, AddressOf(ttl));
    }
    CHECK_EQ(Drops(), "ttl-expired:6");
}

BMLRP_TEST(APathLongerThanTheDefaultTtlNeedsALargerOne)
{
    Line(67);
    Run(60);
    Send(Open(0), AddressOf(66));
    Run(5);
    CHECK_EQ(m_hosts[66].received, 0);
    CHECK_EQ(Drops().substr(0, 12), "ttl-expired:"); // The ICMP message may expire too.
    m_hosts[0].ip->SetAttribute("DefaultTtl", UintegerValue(255));
    CHECK(Reaches(0, 66));
}

BMLRP_TEST(PacketsToNobodyAreDroppedInTime)
{
    m_helper.Set("MaxQueueLen", UintegerValue(10));
    m_helper.Set("MaxQueueTime", TimeValue(Seconds(2)));
    Line(8);
    Run();
    for (const char* nobody : {"10.1.0.99", "10.1.0.200", "192.168.7.7"})
    {
        const auto socket = Open(3);
        for (int i = 0; i < 15; ++i)
        {
            CHECK(Send(socket, nobody));
            Run(0.01);
        }
        Run(2.2);
    }
    CHECK_EQ(Drops(), "no-route:30 queue-full:15");
    CHECK(Sent(17) + Sent(DATA_PROTOCOL) <= 45 * 2 * m_hosts.size());
}

BMLRP_TEST(UnreadablePacketsAreCountedAndHarmless)
{
    Line(3);
    Run();
    const auto route = Create<Ipv4Route>();
    route->SetGateway(AddressOf(1));
    route->SetOutputDevice(m_hosts[0].ip->GetNetDevice(1));
    const auto changes = m_hosts[1].bmlrp->GetStats().tableChanges;
    for (const uint32_t size : {0, 3})
    {
        const uint8_t junk[] = {0xff, 0xff, 0xff};
        const auto send = [&](uint32_t to, uint8_t protocol) {
            const auto packet = Create<Packet>(junk, size);
            m_hosts[0].ip->Send(packet, AddressOf(0), AddressOf(to), protocol, route);
            Run(0.1);
        };
        send(1, CONTROL_PROTOCOL);
        send(1, DATA_PROTOCOL);
        send(2, DATA_PROTOCOL);
    }
    CHECK_EQ(m_hosts[1].bmlrp->GetStats().malformed, 6);
    CHECK_EQ(m_hosts[1].bmlrp->GetStats().tableChanges, changes);
    CHECK_EQ(Drops(), "malformed:4");
    CHECK_EQ(Unreachable(), "");
}

} // namespace ns3::bmlrp::test
