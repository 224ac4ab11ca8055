// SPDX-License-Identifier: MIT

#include "../../ns3-module/test/bmlrp-test-network.h"
#include "meter.h"
#include "watcher.h"

namespace ns3::bmlrp::test
{
namespace
{

/// A chain of radios whose traffic is measured from 10 s to 40 s.
struct Watched : Network
{
    using Network::Network;

    /// @return The watcher, which must outlive the run.
    meter::Watcher Chain(std::optional<double> range)
    {
        AddNodes(4);
        Connect(Medium::WIFI, All());
        NodeContainer nodes;
        for (const auto& host : m_hosts)
        {
            nodes.Add(host.node);
        }
        return {nodes, {10, 40, 1, 40000}, range};
    }
};

} // namespace

BMLRP_LISTED_TEST_OF(Watched, TheWatcherCountsDatagramsWithTheirHops)
{
    const auto watcher = Chain(250);
    Run(8);
    CHECK(Reaches(0, 3));
    Run(5);
    CHECK(Reaches(0, 3, 3000));
    CHECK(Reaches(2, 1, 100));
    const auto total = watcher.GetLedger().Total();
    CHECK_EQ(total.sent, 2);
    CHECK_EQ(total.bytes, 3100);
    CHECK_EQ(total.duplicates, 0);
    CHECK_EQ(watcher.GetLedger().Fates()[0].hops, 3);
    CHECK_EQ(total.stretch.value_or(0), 1);
}

BMLRP_LISTED_TEST_OF(Watched, TheWatcherCountsEachByteOfTcpOnce)
{
    const auto watcher = Chain(std::nullopt);
    Run(10);
    CHECK(Transfers(Open(0, "ns3::TcpSocketFactory"), 3, 20000));
    const auto total = watcher.GetLedger().Total();
    CHECK_EQ(total.bytes, 20000);
    CHECK(!total.connectedShare && !total.stretch);
}

BMLRP_LISTED_TEST_OF(Watched, TheWatcherTellsWhyWhenAndWhereAPacketWasLost)
{
    auto watcher = Chain(250);
    Run(20);
    const auto socket = Open(0);
    socket->SetIpTtl(2);
    CHECK(!Reaches(socket, AddressOf(3), 3));
    Run(20);
    const auto world = watcher.Finish();
    const auto loss = watcher.GetLedger().Fates().at(0).loss.value_or(meter::Loss{});
    CHECK_EQ(std::string(loss.reason), "ttl-expired");
    CHECK_EQ(loss.node, 2);
    CHECK(loss.time > 20 && loss.time < 20.1);
    CHECK_EQ(world.meanDegree.value_or(0), 1.5);
    CHECK_EQ(world.linkChanges.value_or(1), 0);
}

BMLRP_LISTED_TEST_OF(Network, TheLedgerCountsPacketsThatOthersOfTheirFlowOvertook)
{
    meter::Ledger ledger({{0, {0, 1}, 0, 1}, {1, {1, 0}, 0, 1}});
    for (const uint32_t flow : {1, 0, 0, 0, 0})
    {
        ledger.Sent({0, flow});
    }
    for (const uint32_t number : {3, 1, 2, 4, 1, 0})
    {
        Run(1);
        ledger.Arrived(number, 1);
    }
    CHECK_EQ(ledger.Total().outOfOrderShare.value_or(0), 2 / 5.0);
    CHECK_EQ(ledger.FirstPacketDelayMs().value_or(0), (1000 + 6000) / 2.0);
}

BMLRP_LISTED_TEST_OF(Network, TheUpperLevelsShareIsOfTheMeasuredTimeAlone)
{
    Line(12);
    NodeContainer nodes;
    for (const auto& host : m_hosts)
    {
        nodes.Add(host.node);
    }
    const auto sum = [&](uint64_t Stats::* counter) {
        double total = 0;
        for (const auto& host : m_hosts)
        {
            total += host.bmlrp->GetStats().*counter;
        }
        return total;
    };
    meter::Meter meter(nodes, {61, 2, 0, [](double, double) { return 1.0; }});
    Run(60);
    CHECK(Reaches(0, 11));
    const double hops = sum(&Stats::dataHops);
    const double upper = sum(&Stats::upperLevelHops);
    for (const double moment : {20, 51, 61})
    {
        meter.Note(moment);
    }
    CHECK(Reaches(11, 0));
    CHECK(Reaches(0, 1));
    meter.Note(63);
    const double share = (sum(&Stats::upperLevelHops) - upper) / (sum(&Stats::dataHops) - hops);
    CHECK(Reaches(0, 1));
    CHECK_EQ(meter.Finish(64).levels.upperLevelShare.value_or(-1), share);
}

} // namespace ns3::bmlrp::test
