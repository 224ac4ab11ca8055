// SPDX-License-Identifier: MIT

#include "bmlrp-test-network.h"

#include "ns3/csma-helper.h"
#include "ns3/flow-monitor-helper.h"
#include "ns3/ipv4-flow-classifier.h"
#include "ns3/log.h"
#include "ns3/output-stream-wrapper.h"
#include "ns3/uinteger.h"

namespace ns3::bmlrp::test
{

BMLRP_TEST(FlowMonitorSeesTheTruth)
{
    Line(9);
    const Ipv4Address second("172.16.0.1");
    m_hosts[8].ip->AddAddress(1, {second, Ipv4Mask("/16")});
    FlowMonitorHelper helper;
    const auto monitor = helper.InstallAll();
    Run();

    constexpr uint32_t packets = 5;
    constexpr uint32_t size = 300;
    constexpr uint16_t sourcePort = 4000;
    const auto socket = Open(0);
    socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), sourcePort));
    const Ipv4Address nobody("10.1.0.99");
    const std::vector<std::pair<Ipv4Address, uint32_t>> targets{{AddressOf(1), 1},
                                                                {AddressOf(5), 5},
                                                                {AddressOf(8), 8},
                                                                {second, 8}};
    std::vector<uint32_t> relays;
    for (const auto& [address, node] : targets)
    {
        const auto before = Sent(17) + Sent(DATA_PROTOCOL);
        for (uint32_t i = 0; i < packets; ++i)
        {
            CHECK(Reaches(socket, address, node, size));
        }
        relays.push_back(Sent(17) + Sent(DATA_PROTOCOL) - before - packets);
    }
    Send(socket, nobody, size);
    Run(6);

    auto flows = monitor->GetFlowStats();
    CHECK_EQ(flows.size(), targets.size() + 1);
    const auto classifier = DynamicCast<Ipv4FlowClassifier>(helper.GetClassifier());
    for (uint32_t i = 0; i < targets.size(); ++i)
    {
        const auto tuple = classifier->FindFlow(i + 1);
        CHECK_EQ(tuple.sourceAddress, AddressOf(0));
        CHECK_EQ(tuple.destinationAddress, targets[i].first);
        CHECK_EQ(tuple.sourcePort, sourcePort);
        CHECK_EQ(tuple.destinationPort, PORT);
        const auto& flow = flows[i + 1];
        CHECK_EQ(flow.txPackets, packets);
        CHECK_EQ(flow.rxPackets, packets);
        CHECK_EQ(flow.txBytes, packets * (size + 28));
        CHECK_EQ(flow.rxBytes, flow.txBytes);
        CHECK_EQ(flow.timesForwarded, relays[i]);
        CHECK(relays[i] >= packets * (targets[i].second - 1));
    }
    CHECK_EQ(flows[targets.size() + 1].lostPackets, 1);
}

BMLRP_TEST(FullSizedPacketsStayWholeAndTheirHopsAreCounted)
{
    AddNodes(9);
    const auto devices = Connect(Medium::WIFI, All());
    for (const auto node : All())
    {
        devices.Get(node)->SetMtu(1500);
    }
    FlowMonitorHelper helper;
    const auto monitor = helper.InstallAll();
    Run();

    constexpr uint32_t packets = 20;
    const auto socket = Open(0);
    for (uint32_t i = 0; i < packets; ++i)
    {
        CHECK(Reaches(socket, AddressOf(8), 8, 1472));
    }
    CHECK_EQ(Sent(DATA_PROTOCOL), 0);
    CHECK(Sent(17) >= 8 * packets);
    CHECK_EQ(monitor->GetFlowStats().at(1).timesForwarded, Sent(17) - packets);
}

BMLRP_TEST(ASettledTcpFlowOfFullSegmentsTakesOneFrameForEachHop)
{
    Line(9);
    uint32_t headersAhead = 0;
    uint32_t segments = 0;
    uint32_t fragments = 0;
    for (const auto& host : m_hosts)
    {
        host.ip->GetNetDevice(1)->SetMtu(1500);
        Trace<Ptr<const Packet>, uint32_t>(host.bmlrp, "TxControl", [&](auto packet, auto) {
            uint8_t start[21];
            packet->CopyData(start, sizeof start);
            headersAhead += start[20] == 0x36;
        });
        Trace<Ptr<const Packet>, uint32_t, uint32_t>(host.bmlrp,
                                                     "TxData",
                                                     [&](auto packet, auto...) {
                                                         Ipv4Header ip;
                                                         packet->PeekHeader(ip);
                                                         segments += packet->GetSize() == 1500;
                                                         fragments += !ip.IsLastFragment();
                                                     });
    }
    Run();
    const auto socket = Open(0, "ns3::TcpSocketFactory");
    socket->SetAttribute("SegmentSize", UintegerValue(1448));
    CHECK(Transfers(socket, 8, 90 * 1448));
    CHECK_EQ(fragments, 0);
    CHECK(segments >= 90 * 8);
    CHECK(headersAhead > 0 && headersAhead < segments / 20);
}

BMLRP_TEST(ControlAndDataAreTracedAsTheyAreSent)
{
    Line(6);
    uint32_t control = 0;
    uint32_t data = 0;
    uint32_t dataBytes = 0;
    uint32_t headerBytes = 0;
    for (const auto& host : m_hosts)
    {
        Trace<Ptr<const Packet>, uint32_t>(host.bmlrp, "TxControl", [&](auto...) { ++control; });
        Trace<Ptr<const Packet>, uint32_t, uint32_t>(host.bmlrp,
                                                     "TxData",
                                                     [&](auto packet, auto, auto routing) {
                                                         ++data;
                                                         dataBytes += packet->GetSize();
                                                         headerBytes += routing;
                                                     });
    }
    Run();
    CHECK(Reaches(0, 5, 100));
    CHECK_EQ(control, Sent(CONTROL_PROTOCOL));
    CHECK_EQ(data, Sent(17) + Sent(DATA_PROTOCOL));
    CHECK(data >= 5 && headerBytes > 0);
    CHECK_EQ(dataBytes - headerBytes, data * 128);
}

BMLRP_TEST(RouteOutputNamesTheNextHop)
{
    Line(9);
    const auto ask = [&](uint32_t node, Ptr<NetDevice> bound = nullptr) {
        Ipv4Header ip;
        ip.SetDestination(AddressOf(8));
        Socket::SocketErrno error;
        return m_hosts[node].ip->GetRoutingProtocol()->RouteOutput(Create<Packet>(),
                                                                   ip,
                                                                   bound,
                                                                   error);
    };
    CHECK_EQ(ask(0)->GetGateway(), Ipv4Address::GetLoopback());
    Run();
    const auto device = m_hosts[0].ip->GetNetDevice(1);
    for (const auto& route : {ask(0), ask(0, device)})
    {
        CHECK_EQ(route->GetGateway(), AddressOf(1));
        CHECK_EQ(route->GetOutputDevice(), device);
        CHECK_EQ(route->GetSource(), AddressOf(0));
    }
    CHECK(Reaches(0, 8));
    for (uint32_t node = 0; node < 8; ++node)
    {
        CHECK_EQ(ask(node)->GetGateway(), AddressOf(node + 1));
    }

    // Whoever follows the answers round a circle is stopped.
    uint32_t answers = 0;
    while (answers < 5000 && ask(0)->GetGateway() == AddressOf(1))
    {
        ++answers;
    }
    CHECK_EQ(answers, 999);
}

BMLRP_TEST(IpIsToldOfADropAtANodeThatHasNeverReceived)
{
    Line(1);
    FlowMonitorHelper helper;
    const auto monitor = helper.InstallAll();
    Send(Open(0), "10.1.0.9");
    Run(6);
    CHECK_EQ(Drops(), "no-route:1");
    CHECK_EQ(monitor->GetFlowStats().at(1).lostPackets, 1);
}

BMLRP_TEST(AsciiTracesAreLegible)
{
    AddNodes(8);
    for (uint32_t i = 0; i < 7; ++i)
    {
        Connect(Medium::CSMA, {i, i + 1});
    }
    std::ostringstream text;
    CsmaHelper().EnableAsciiAll(Create<OutputStreamWrapper>(&text));
    Run(15);
    CHECK(Reaches(0, 7));
    Reset();

    // Names are relative on the wire, so whole addresses show that they were decoded rightly.
    const auto named = [&](const std::string& header) {
        std::istringstream lines(text.str());
        bool found = false;
        for (std::string line; std::getline(lines, line);)
        {
            found |= line.find("10.", line.find(header)) != std::string::npos;
        }
        return found;
    };
    CHECK(named("ns3::bmlrp::ControlHeader ("));
    CHECK(named("ns3::bmlrp::RoutingHeader ("));
    CHECK_EQ(text.str().find("malformed"), std::string::npos);
}

BMLRP_TEST(LinksTablesAndCountersAreReported)
{
    Line(8);
    std::ostringstream events;
    for (const char* name : {"LinkUp", "LinkDown"})
    {
        Trace<uint32_t, Ipv4Address>(m_hosts[0].bmlrp, name, [&, name](auto interface, auto to) {
            events << name << " " << interface << " " << to << ";";
        });
    }
    Run();

    std::ostringstream table;
    m_hosts[0].ip->GetRoutingProtocol()->PrintRoutingTable(Create<OutputStreamWrapper>(&table));
    for (const char* part : {"Node: 0", "Level 0: 1 links", "Level 1:", "10.1.0.2"})
    {
        CHECK_EQ(table.str().find(part) == std::string::npos ? table.str() : part, part);
    }
    const auto stats = m_hosts[0].bmlrp->GetStats();
    CHECK(stats.helloBytes > 0 && stats.updateBytes[1] > 0 && stats.knownNodes > 1);
    const auto links = m_hosts[0].bmlrp->GetLinks();
    CHECK(links.size() > 1 && links[0] == std::vector{Ipv4Address("10.1.0.2")});
    // MurmurHash3's finaliser of 1.
    CHECK_EQ(RoutingProtocol::GetIdentifier("0.0.0.1"), 0x514e28b7U);

    m_hosts[1].ip->SetDown(1);
    Run();
    CHECK_EQ(events.str(), "LinkUp 1 10.1.0.2;LinkDown 1 10.1.0.2;");
}

#ifdef NS3_LOG_ENABLE
BMLRP_TEST(EachLogLevelExplainsItsOwnTopic)
{
    const std::map<LogLevel, std::string> topics{{LOG_INFO, "link to 10.1.0.2 is up"},
                                                 {LOG_DEBUG, "round on level 0"},
                                                 {LOG_LOGIC, "for 10.1.0.3 goes to 10.1.0.2"}};
    for (const auto& enabled : topics)
    {
        std::ostringstream log;
        auto* const usual = std::clog.rdbuf(log.rdbuf());
        LogComponentEnable("BmlrpRoutingProtocol", enabled.first);
        Line(3);
        Run(5);
        CHECK(Reaches(0, 2));
        Reset();
        LogComponentDisable("BmlrpRoutingProtocol", enabled.first);
        std::clog.rdbuf(usual);
        for (const auto& [level, text] : topics)
        {
            CHECK_EQ(log.str().find(text) != std::string::npos, level == enabled.first);
        }
    }
}
#endif

} // namespace ns3::bmlrp::test
