// SPDX-License-Identifier: MIT

#include "bmlrp-test-network.h"

#include "ns3/arp-cache.h"
#include "ns3/boolean.h"
#include "ns3/ipv4-interface.h"
#include "ns3/mobility-model.h"

namespace ns3::bmlrp::test
{

BMLRP_TEST(APacketThatWifiGivesUpOnIsSentAnotherWay)
{
    // Node 1 reaches node 4 through node 2 or node 3.
    AddNodes(5);
    const auto move = [&](uint32_t node, double x, double y) {
        m_hosts[node].node->GetObject<MobilityModel>()->SetPosition(Vector(x, y, 0));
    };
    move(2, 400, 50);
    move(3, 400, -50);
    move(4, 600, 0);
    Connect(Medium::WIFI, All());
    Run();
    CHECK(Reaches(0, 4));
    CHECK_EQ(m_hosts[4].lastTtl, 62);

    Run(5);
    move(m_hosts[2].relayed > 0 ? 2 : 3, 400, 5000);
    CHECK_EQ(Reaches(0, 4), m_variant.tuned);
    CHECK_EQ(Drops(), m_variant.tuned ? "" : "link-failure:1");
    CHECK_EQ(m_hosts[4].lastTtl, 62);
    CHECK_EQ(m_hosts[1].relayed, 2);
}

BMLRP_TEST(AFailureIsNoticedUnderBlockAcks)
{
    m_helper.Set("HelloInterval", TimeValue(Seconds(20)));
    AddNodes(2);
    Connect(Medium::WIFI_AC, All());
    Run(100);
    CHECK(Reaches(0, 1));
    m_hosts[1].node->GetObject<MobilityModel>()->SetPosition(Vector(5000, 0, 0));
    CHECK(!Reaches(0, 1));
    Run(15);
    // Without feedback the packet would vanish in the device.
    CHECK_EQ(Drops(), m_variant.tuned ? "no-route:1" : "link-failure:1");
}

BMLRP_TEST(ArpIsSparedOnlyWhenAsked)
{
    for (const bool fill : {true, false})
    {
        m_helper.Set("FillArpCache", BooleanValue(fill));
        Line(4);
        uint32_t arps = 0;
        for (const auto& host : m_hosts)
        {
            host.ip->GetInterface(1)->GetArpCache()->SetAliveTimeout(MilliSeconds(300));
            host.node->RegisterProtocolHandler(
                Wrap<Ptr<NetDevice>,
                     Ptr<const Packet>,
                     uint16_t,
                     const Address&,
                     const Address&,
                     NetDevice::PacketType>([&](auto&&...) { ++arps; }),
                0x0806,
                nullptr);
        }
        Run();
        CHECK_EQ(Unreachable(), "");
        CHECK_EQ(arps == 0, fill && m_variant.tuned);
        Reset();
    }
}

BMLRP_TEST(DeadAndWaitingArpEntriesAreRevived)
{
    Line(2);
    Run();
    CHECK(Reaches(0, 1));
    const auto cache = m_hosts[0].ip->GetInterface(1)->GetArpCache();
    cache->Lookup(AddressOf(1))->MarkDead();
    CHECK_EQ(Reaches(0, 1), m_variant.tuned);

    Ipv4Header waiting;
    waiting.SetProtocol(99);
    waiting.SetDestination(AddressOf(1));
    uint32_t released = 0;
    Trace<const Ipv4Header&, Ptr<const Packet>, uint32_t>(
        m_hosts[1].ip,
        "LocalDeliver",
        [&](auto& ip, auto...) { released += ip.GetProtocol() == 99; });
    waiting.EnableChecksum();
    cache->Lookup(AddressOf(1))->MarkWaitReply({Create<Packet>(), waiting});
    Send(Open(0), AddressOf(1));
    Run(0.1);
    CHECK_EQ(released, m_variant.tuned ? 1 : 0);
}

BMLRP_TEST(ControlFramesPassAFullQosQueue)
{
    AddNodes(2);
    Connect(Medium::WIFI_QOS, All());
    Run(10);
    CHECK(Reaches(0, 1));

    Time sent;
    Time longest;
    uint32_t heard = 0;
    const auto onControl = [&](uint32_t node, const char* trace, std::function<void()> act) {
        Trace<Ptr<const Packet>, Ptr<Ipv4>, uint32_t>(m_hosts[node].ip,
                                                      trace,
                                                      [act](auto packet, auto...) {
                                                          Ipv4Header ip;
                                                          packet->PeekHeader(ip);
                                                          if (ip.GetProtocol() == CONTROL_PROTOCOL)
                                                          {
                                                              act();
                                                          }
                                                      });
    };
    onControl(0, "Tx", [&] { sent = Now(); });
    onControl(1, "Rx", [&] {
        ++heard;
        longest = std::max(longest, Now() - sent);
    });
    // Each burst takes the channel over 0.3 s.
    const auto socket = Open(0);
    for (int burst = 0; burst < 8; ++burst)
    {
        for (int i = 0; i < 130; ++i)
        {
            Send(socket, AddressOf(1), 2200);
        }
        Run(0.3);
    }
    CHECK(heard > 0);
    CHECK(longest < MilliSeconds(20));
}

} // namespace ns3::bmlrp::test
