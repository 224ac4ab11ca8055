// SPDX-License-Identifier: MIT

#include "bmlrp-metrics-helper.h"

#include "columns.h"
#include "text.h"
#include "watcher.h"

#include "ns3/abort.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/simulator.h"

#include <stdexcept>

namespace ns3
{

using namespace bmlrp::meter;

/// What the trace sources point at. The simulator keeps it until it is destroyed.
struct BmlrpMetricsHelper::Run
{
    std::vector<uint32_t> ids; ///< Of the nodes.
    Time stop;                 ///< Of the traffic.
    Watcher watcher;           ///< The packets.
    Meter meter;               ///< Their costs.

    /// Starts to measure.
    Run(const NodeContainer& nodes,
        Watcher::Traffic traffic,
        std::optional<double> range,
        Periods periods)
        : stop(Seconds(traffic.stop)),
          watcher(nodes, traffic, range),
          meter(nodes, std::move(periods))
    {
        for (auto node = nodes.Begin(); node != nodes.End(); ++node)
        {
            ids.push_back((*node)->GetId());
        }
    }

    /// Holds a reference, and does nothing.
    static void Keep(std::shared_ptr<Run>)
    {
    }
};

void
BmlrpMetricsHelper::SetRange(double metres)
{
    NS_ABORT_MSG_IF(m_run, "BmlrpMetricsHelper: call SetRange before Install");
    NS_ABORT_MSG_UNLESS(metres > 0, "BmlrpMetricsHelper: the range must be above 0");
    m_range = metres;
}

void
BmlrpMetricsHelper::Install(const NodeContainer& nodes,
                            Time start,
                            Time stop,
                            uint16_t port,
                            uint16_t ports)
{
    NS_ABORT_MSG_IF(m_run || !Now().IsZero(),
                    "BmlrpMetricsHelper: call Install once, before the run");
    NS_ABORT_MSG_IF(start.IsStrictlyNegative() || stop <= start,
                    "BmlrpMetricsHelper: the traffic must stop after it starts");
    NS_ABORT_MSG_IF(nodes.GetN() == 0 || ports == 0 || port + ports - 1 > UINT16_MAX,
                    "BmlrpMetricsHelper: name at least one node and one port, up to 65535");
    const Watcher::Traffic traffic{start.GetSeconds(),
                                   stop.GetSeconds(),
                                   port,
                                   static_cast<uint16_t>(port + ports - 1)};
    const auto nodeSeconds = [count = nodes.GetN()](double from, double until) {
        return count * (until - from);
    };
    const Periods periods{traffic.start, traffic.stop - traffic.start, 1, nodeSeconds};
    m_run = std::make_shared<Run>(nodes,
                                  traffic,
                                  m_range > 0 ? std::optional(m_range) : std::nullopt,
                                  periods);
    for (const double moment : m_run->meter.Moments())
    {
        Simulator::Schedule(Seconds(moment), &Meter::Note, &m_run->meter, moment);
    }
    Simulator::ScheduleDestroy(&Run::Keep, m_run);
}

void
BmlrpMetricsHelper::Write(const std::string& prefix) const
{
    NS_ABORT_MSG_UNLESS(m_run && Now() >= m_run->stop,
                        "BmlrpMetricsHelper: call Write after a run that lasts until the traffic "
                        "stops, and before Simulator::Destroy");
    // A run that ends as the traffic does may end before the last note.
    m_run->meter.Note(*m_run->meter.Moments().rbegin());
    const Costs costs = m_run->meter.Finish(Now().GetSeconds());
    const WorldMetrics world = m_run->watcher.Finish();
    const Ledger& ledger = m_run->watcher.GetLedger();
    if (ledger.Fates().empty())
    {
        std::cerr << "BmlrpMetricsHelper: warning: no packet was sent between two of the nodes, at "
                     "the port and the times given\n";
    }

    const Row run = {{"run", std::to_string(RngSeedManager::GetRun())}};
    Row row = {{"format", "1"},
               run[0],
               {"seed", std::to_string(RngSeedManager::GetSeed())},
               {"nodes", std::to_string(m_run->ids.size())},
               {"range", m_range > 0 ? FormatNumber(m_range) : ""},
               {"warmup", FormatNumber(costs.periods.warmup)},
               {"duration", FormatNumber(costs.periods.duration)}};
    for (const Row& measured : {MeasuredRow(ledger, costs), FurtherRow(ledger, costs, world)})
    {
        row.insert(row.end(), measured.begin(), measured.end());
    }
    try
    {
        SaveAll({{prefix + "flows.csv",
                  FlowTable(run, ledger, [&](uint32_t i) { return m_run->ids[i]; })},
                 {prefix + "series.csv", SeriesTable(run, ledger, costs)},
                 {prefix + "delays.csv", DelayTable(run, ledger)},
                 {prefix + "result.csv", HeaderLine(row) + ValueLine(row)}});
    }
    catch (const std::runtime_error& fault)
    {
        NS_FATAL_ERROR("BmlrpMetricsHelper: " << fault.what());
    }
}

} // namespace ns3
