// SPDX-License-Identifier: MIT

#include "bmlrp-test-network.h"

#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/output-stream-wrapper.h"

namespace ns3::bmlrp::test
{
namespace
{

const Ipv4Address SERVICE("192.168.7.7");
const Ipv4Address ANY = Ipv4Address::GetAny();

Ptr<Ipv4StaticRouting>
Routes(Ptr<Ipv4> ip)
{
    return Ipv4StaticRoutingHelper().GetStaticRouting(ip);
}

/// A network with hosts that run no BMLRP.
struct Mixed : Network
{
    using Network::Network;

    /// Adds a plain host with the address SERVICE, wired to a node and routing by it.
    /// @return Its index.
    uint32_t AddServer(uint32_t gateway, Medium medium = Medium::POINT_TO_POINT)
    {
        const uint32_t server = m_hosts.size();
        AddNodes(1, false);
        Connect(medium, {gateway, server});
        const uint32_t wire = m_hosts[gateway].ip->GetNInterfaces() - 1;
        m_hosts[server].ip->AddAddress(1, {SERVICE, Ipv4Mask("/32")});
        Routes(m_hosts[server].ip)->SetDefaultRoute(AddressOf(gateway, wire), 1);
        if (m_variant.listed)
        {
            Routes(m_hosts[gateway].ip)->SetDefaultRoute(AddressOf(server), wire);
        }
        return server;
    }

    /// Sends ten packets a second to SERVICE for 20 s. @return When the server got its first.
    double SecondsUntilServed(uint32_t from, uint32_t server)
    {
        const auto socket = Open(from);
        const uint32_t before = m_hosts[server].received;
        uint32_t sent = 0;
        for (; sent < 200 && m_hosts[server].received == before; ++sent)
        {
            Send(socket, SERVICE);
            Run(0.1);
        }
        Run(20 - sent / 10.0);
        return sent / 10.0;
    }
};

} // namespace

BMLRP_TEST_OF(Mixed, AnAttachedNetworkIsReachedBothWaysWhileItIsAnnounced)
{
    for (const bool exclude : {false, true})
    {
        AddNodes(5);
        Connect(Medium::WIFI, All());
        const uint32_t server = AddServer(4, Medium::CSMA);
        if (exclude)
        {
            m_helper.ExcludeInterface(m_hosts[4].node, 2);
        }
        m_hosts[4].bmlrp->AddHostNetworkAssociation("10.2.0.0", "/24");
        Run(10);
        CHECK(Reaches(0, server, 1000));
        CHECK_EQ(m_hosts[server].lastSource, AddressOf(0));
        CHECK_EQ(m_hosts[server].lastTtl, 60);
        CHECK(Reaches(4, server));
        CHECK(Reaches(Open(0), AddressOf(4, 2), 4));
        CHECK(Reaches(server, 0, 1000));
        CHECK_EQ(Drops(), "");
        CHECK(Transfers(Open(0, "ns3::TcpSocketFactory"), server, 20000));
        // TCP's bursts collide along the chain, and only Tuned sends a packet again.
        CHECK(!m_variant.tuned || Drops().empty());

        std::ostringstream table;
        m_hosts[0].bmlrp->PrintRoutingTable(Create<OutputStreamWrapper>(&table));
        CHECK(table.str().find("Network 10.2.0.0/24 at 10.1.0.5, cost 4") != std::string::npos);

        m_hosts[4].bmlrp->RemoveHostNetworkAssociation("10.2.0.0", "/24");
        Run(5);
        CHECK(!Reaches(0, server));
        Reset();
    }
}

BMLRP_LISTED_TEST_OF(Mixed, TheLongestPrefixWinsAndThenTheNearestGateway)
{
    Line(8);
    const uint32_t left = AddServer(0);
    const uint32_t right = AddServer(7);
    m_hosts[0].bmlrp->AddHostNetworkAssociation(ANY, "/0");
    m_hosts[7].bmlrp->AddHostNetworkAssociation(ANY, "/0");
    Run();
    CHECK(Reaches(Open(3), SERVICE, left));
    CHECK(Reaches(Open(4), SERVICE, right));
    CHECK(Reaches(1, 7));
    CHECK(Reaches(7, 0));
    m_hosts[7].bmlrp->AddHostNetworkAssociation(SERVICE, "/16");
    Run(5);
    CHECK(Reaches(Open(1), SERVICE, right));
    CHECK(Reaches(Open(0), SERVICE, right));
}

BMLRP_LISTED_TEST_OF(Mixed, TrafficMovesWhenAGatewayLosesItsRadioOrItsWire)
{
    for (const uint32_t interface : {1, 2})
    {
        AddNodes(7);
        Connect(Medium::WIFI, All());
        const uint32_t left = AddServer(0);
        const uint32_t right = AddServer(6);
        m_hosts[0].bmlrp->AddHostNetworkAssociation(ANY, "/0");
        m_hosts[6].bmlrp->AddHostNetworkAssociation(ANY, "/0");
        Run(60);
        CHECK(Reaches(Open(2), SERVICE, left));
        m_hosts[0].ip->SetDown(interface);
        const double seconds = SecondsUntilServed(2, right);
        // Its radio goes on acknowledging, so three hellos must go missing, and the news spread.
        CHECK_EQ(std::max(seconds, 4.0), 4.0);
        Reset();
    }
}

BMLRP_LISTED_TEST_OF(Mixed, ATablesWaysOutAreAnnouncedAsTheyChange)
{
    Line(4);
    const uint32_t server = AddServer(3);
    const auto table = CreateObject<Ipv4StaticRouting>();
    table->AddNetworkRouteTo("192.168.0.0", "/16", 1);
    m_hosts[3].bmlrp->SetRoutingTableAssociation(table);
    Run(10);
    const auto served = [&] {
        Run(10);
        return Reaches(Open(0), SERVICE, server);
    };
    CHECK(!served());
    table->AddNetworkRouteTo("192.168.7.0", "/24", 2);
    CHECK(served());
    m_hosts[3].bmlrp->RemoveHostNetworkAssociation("192.168.7.0", "/24");
    CHECK(!served());
    m_hosts[3].bmlrp->SetRoutingTableAssociation(Routes(m_hosts[3].ip));
    CHECK(served());
    m_hosts[3].bmlrp->SetRoutingTableAssociation(nullptr);
    CHECK(!served());
}

BMLRP_LISTED_TEST_OF(Mixed, AGatewayHandsNothingBackIntoTheNetwork)
{
    Line(3);
    Routes(m_hosts[2].ip)->SetDefaultRoute(AddressOf(1), 1);
    m_hosts[2].bmlrp->AddHostNetworkAssociation(ANY, "/0");
    Run(10);
    // Known by their size from the ICMP error with which IP answers a drop after ns-3.48.
    uint32_t hops = 0;
    for (const auto& host : m_hosts)
    {
        Trace<Ptr<const Packet>, Ptr<Ipv4>, uint32_t>(host.ip, "Tx", [&](auto sent, auto, auto on) {
            hops += on != 0 && sent->GetSize() > 500;
        });
    }
    Send(Open(0), SERVICE, 500);
    Send(Open(2), SERVICE, 500);
    Run(1);
    CHECK_EQ(Drops(), "no-route:2");
    CHECK_EQ(hops, 2);
}

BMLRP_LISTED_TEST_OF(Mixed, StaticRoutesAndPlainHostsWorkWithNothingAnnounced)
{
    for (const auto medium : {Medium::POINT_TO_POINT, Medium::CSMA})
    {
        Line(3);
        const uint32_t server = AddServer(2, medium);
        Routes(m_hosts[1].ip)->AddHostRouteTo(SERVICE, AddressOf(2), 1);
        Run(0); // ns-3's queues cannot send before their node has started.
        CHECK(Reaches(2, server));
        CHECK(Reaches(Open(2), SERVICE, server));
        Run();
        CHECK(Reaches(2, server));
        CHECK(Reaches(Open(1), SERVICE, server));
        CHECK(Reaches(server, 0));
        CHECK(Reaches(2, 0));
        CHECK_EQ(Drops(), "");
        Reset();
    }
}

BMLRP_LISTED_TEST_OF(Mixed, APacketForANodeWaitsBesideADefaultRoute)
{
    Line(4);
    AddServer(0);
    CHECK(Send(Open(0), AddressOf(3)));
    Run(6);
    CHECK_EQ(m_hosts[3].received, 1);
}

BMLRP_LISTED_TEST_OF(Mixed, FarNodesOfAnotherSubnetAreNotLeftToADefaultRoute)
{
    AddNodes(13);
    Mesh({{0, 1}, {1, 2}});
    for (uint32_t i = 3; i < 13; ++i)
    {
        m_hosts[i].ip->SetDown(1);
    }
    const std::vector<uint32_t> chain{2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12};
    Connect(Medium::WIFI, chain);
    AddServer(0);
    m_hosts[0].bmlrp->AddHostNetworkAssociation(ANY, "/0");
    Run(60);
    for (const uint32_t node : chain)
    {
        CHECK(Reaches(Open(0), AddressOf(node, 2), node));
        CHECK(Reaches(Open(1), AddressOf(node, 2), node));
    }
}

} // namespace ns3::bmlrp::test
