// SPDX-License-Identifier: MIT

#include "bmlrp-test-network.h"

#include "ns3/csma-helper.h"
#include "ns3/flow-monitor-helper.h"
#include "ns3/ipv4-flow-classifier.h"
#include "ns3/log.h"
#include "ns3/output-stream-wrapper.h"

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
