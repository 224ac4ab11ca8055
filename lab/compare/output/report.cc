// SPDX-License-Identifier: MIT

#include "report.h"

#include "../../meter/columns.h"
#include "../../meter/text.h"
#include "../settings/node-set.h"
#include "../version/version.h"

#include "ns3/rng-seed-manager.h"

#include <algorithm>

namespace compare
{

namespace
{

using std::to_string;

/// Columns keep the places that they have had in every release.
void
InsertBefore(Row& row, const std::string& name, const Row& columns)
{
    const auto isIt = [&](const auto& column) { return column.first == name; };
    row.insert(std::find_if(row.begin(), row.end(), isIt), columns.begin(), columns.end());
}

/// The settings of the studies, each empty where it does not apply.
Row
StudyRow(const Options& o)
{
    const auto given = [](bool holds, double value) { return holds ? FormatNumber(value) : ""; };
    return {
        {"on_time", given(o.traffic == "on-off", o.onTime)},
        {"off_time", given(o.traffic == "on-off", o.offTime)},
        {"stagger", FormatNumber(o.stagger)},
        {"flow_table", o.flowTable},
        {"block_size", given(o.mobility == "manhattan", o.blockSize)},
        {"standing", o.standing.text},
        {"events", o.events},
        {"churn", o.churn.text},
        {"up_time", given(!o.churn.text.empty(), o.upTime)},
        {"down_time", given(!o.churn.text.empty(), o.downTime)},
        {"battery", given(o.battery > 0, o.battery)},
        {"selfish", o.selfish.text},
        {"selfish_drop", given(!o.selfish.text.empty(), o.selfishDrop)},
        {"subset", o.subset.text},
        {"subset_attributes", o.subsetText},
    };
}

Row
RunRow(const Options& o, const Outcome& outcome, const std::optional<ColdStart>& cold)
{
    const auto drawn = [&](double value) { return o.traced.empty() ? FormatNumber(value) : ""; };
    const auto paced = [&](double value) { return o.ownPace ? "" : drawn(value); };
    const auto under = [&](const char* mobility, double value) {
        return o.mobility == mobility ? FormatNumber(value) : "";
    };
    Row row = MeasuredRow(outcome.ledger, outcome.costs);
    const Row first = {
        {"format", "1"},
        {"protocol", o.protocol},
        {"scenario", o.scenario},
        {"run", to_string(ns3::RngSeedManager::GetRun())},
        {"seed", to_string(ns3::RngSeedManager::GetSeed())},
        {"nodes", to_string(o.nodes)},
        {"width", drawn(o.width)},
        {"height", drawn(o.height)},
        {"range", FormatNumber(o.range)},
        {"min_speed", paced(o.minSpeed)},
        {"max_speed", paced(o.maxSpeed)},
        {"pause", paced(o.pause)},
        {"flows", to_string(o.flows)},
        {"flow_lifetime", FormatNumber(o.flowLifetime)},
        {"packet_size", to_string(o.packetSize)},
        {"packet_rate", o.traffic != "tcp" ? FormatNumber(o.packetRate) : ""},
        {"warmup", FormatNumber(o.warmup)},
        {"duration", FormatNumber(o.duration)},
        {"channel", o.channel},
        {"fill_arp", o.fillArp ? "1" : "0"},
        {"mobility_trace", o.mobilityTrace},
        {"attributes", o.attributes},
        {"ns3_version", NS3_RELEASE},
        {"bmlrp_version", BMLRP_BUILD},
    };
    const Row coldStart = {
        {"cold_start_s", cold ? Measured(cold->seconds) : ""},
        {"cold_start_pairs", cold ? to_string(cold->pairs) : ""},
    };
    const Row world = {
        {"radio", o.radio},
        {"mobility", o.traced.empty() ? o.mobility : ""},
        {"altitude", o.altitude > 0 ? FormatNumber(o.altitude) : under("gauss-markov", 0)},
        {"group_size", under("group", o.groupSize)},
        {"group_radius", under("group", o.groupRadius)},
        {"traffic", o.traffic},
        {"pattern", o.pattern},
        {"fast_channel", o.fastChannel ? "1" : "0"},
        {"bound", o.protocol == "oracle" ? "1" : "0"},
    };
    const Row last = {
        {"gateways", to_string(o.gateways)},
        {"gateway_failure", o.gatewayFailure > 0 ? FormatNumber(o.gatewayFailure) : ""},
        {"mobility_activity", o.mobilityActivity},
        {"trace_start", o.traceStart ? FormatNumber(*o.traceStart) : ""},
        {"nodes_on_mean",
         Measured(outcome.costs.periods.nodeSeconds(o.warmup, o.warmup + o.duration) / o.duration)},
        {"load", o.load},
        {"mobility_columns", o.mobilityColumns},
        {"tune_mac", o.tuneMac ? "1" : "0"},
        {"steady_state", o.steadyState ? "1" : "0"},
    };
    InsertBefore(row, "sent", first);
    InsertBefore(row, "drops", coldStart);
    InsertBefore(row, "throughput_kbps", world);
    const Row further = FurtherRow(outcome.ledger, outcome.costs, outcome.world);
    for (const Row& columns :
         {last, Row{{"drain", FormatNumber(o.drain)}}, further, StudyRow(o), outcome.findings})
    {
        row.insert(row.end(), columns.begin(), columns.end());
    }
    return row;
}

} // namespace

void
CheckWritable(const Options& o)
{
    CheckFiles({{"--output", o.output},
                {"--flowOutput", o.flowOutput},
                {"--seriesOutput", o.seriesOutput},
                {"--delayOutput", o.delayOutput},
                {"--replayOutput", o.replayOutput}});
    if (!o.pcap.empty())
    {
        CheckPrefix("--pcap", o.pcap);
    }
}

void
WriteReport(const Options& o, const Outcome& outcome, const std::optional<ColdStart>& coldStart)
{
    const Row run = {{"protocol", o.protocol},
                     {"scenario", o.scenario},
                     {"run", to_string(ns3::RngSeedManager::GetRun())}};
    const auto numberOf = [&](uint32_t end) { return NumberOfNode(o, end); };
    std::vector<std::pair<std::string, std::string>> files;
    if (!o.flowOutput.empty())
    {
        files.emplace_back(o.flowOutput, FlowTable(run, outcome.ledger, numberOf));
    }
    if (!o.seriesOutput.empty())
    {
        files.emplace_back(o.seriesOutput, SeriesTable(run, outcome.ledger, outcome.costs));
    }
    if (!o.delayOutput.empty())
    {
        files.emplace_back(o.delayOutput, DelayTable(run, outcome.ledger));
    }
    if (!o.replayOutput.empty())
    {
        files.emplace_back(o.replayOutput, outcome.replay);
    }
    const Row row = RunRow(o, outcome, coldStart);
    files.emplace_back(o.output, HeaderLine(row) + ValueLine(row));
    SaveAll(files);
}

} // namespace compare
