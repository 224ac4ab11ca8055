// SPDX-License-Identifier: MIT

#include "bmlrp-test-network.h"

#include "ns3/boolean.h"

namespace ns3::bmlrp::test
{

BMLRP_TEST(AnInterfaceGoesDownAndUp)
{
    AddNodes(5);
    Mesh({{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 0}});
    Run();
    m_hosts[1].ip->SetDown(1);
    CHECK(!Send(Open(1), AddressOf(0)));
    Run();
    CHECK(Reaches(0, 2));
    CHECK_EQ(m_hosts[3].relayed, 1);
    CHECK(!Reaches(0, 1));
    Run(10);

    m_hosts[1].ip->SetUp(1);
    Run(120); // Longer than ARP remembers a dead neighbour.
    CHECK_EQ(Unreachable(), "");
}

BMLRP_TEST(ANodeOutlivesTheInterfaceThatNamedIt)
{
    AddNodes(4);
    Connect(Medium::POINT_TO_POINT, {0, 1});
    Connect(Medium::POINT_TO_POINT, {1, 2});
    Connect(Medium::POINT_TO_POINT, {2, 3});
    Connect(Medium::POINT_TO_POINT, {3, 0});
    Run();
    m_hosts[1].ip->SetDown(1);
    Run(60);
    CHECK_EQ(Unreachable(), "");
}

BMLRP_TEST(AnAddressIsReplaced)
{
    Line(5);
    Run();
    const auto old = AddressOf(2);
    m_hosts[2].ip->RemoveAddress(1, old);
    m_hosts[2].ip->AddAddress(1, {Ipv4Address("10.1.0.77"), Ipv4Mask("/24")});
    Run(60);
    CHECK_EQ(Unreachable(), "");
    CHECK(!Reaches(Open(0), old, 2));
    Run(10);
    CHECK_EQ(Drops(), "no-route:1");
}

BMLRP_TEST(ANodeJoinsLate)
{
    Line(4);
    Run();
    AddNodes(1);
    Run(1);
    Connect(Medium::CSMA, {3, 4});
    Run();
    CHECK_EQ(Unreachable(), "");
}

BMLRP_TEST(RoutesAvoidANodeThatDoesNotForward)
{
    AddNodes(6);
    Mesh({{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 5}, {5, 0}});
    Run();
    CHECK(Reaches(0, 2));
    CHECK_EQ(m_hosts[1].relayed, 1);

    m_hosts[1].ip->SetAttribute("IpForward", BooleanValue(false));
    CHECK(!Reaches(0, 2));
    CHECK_EQ(Drops(), m_variant.listed ? "" : "not-forwarding:1"); // A list drops it first.
    Run(60);
    CHECK_EQ(Unreachable(), "");
    CHECK_EQ(m_hosts[1].relayed, 1);

    m_hosts[1].ip->SetForwarding(1, true);
    Run(60);
    CHECK(Reaches(0, 2));
    CHECK_EQ(m_hosts[1].relayed, 2);
}

} // namespace ns3::bmlrp::test
