// SPDX-License-Identifier: MIT

#include "columns.h"

#include "text.h"

#include <algorithm>
#include <numeric>
#include <sstream>

namespace ns3::bmlrp::meter
{

using std::to_string;

std::string
Measured(std::optional<double> value)
{
    return value ? FormatNumber(*value, 7) : "";
}

namespace
{

std::string
Milliseconds(std::optional<double> seconds)
{
    return seconds ? Measured(*seconds * 1000) : "";
}

std::string
Throughput(const PacketMetrics& packets, double seconds)
{
    return Measured(Ratio(packets.bytes * 8 / 1000.0, seconds));
}

/// A map as "name:value;name:value".
template <typename Map, typename Show>
std::string
Listed(const Map& map, Show show)
{
    std::ostringstream text;
    for (const auto& [name, value] : map)
    {
        text << (text.tellp() > 0 ? ";" : "") << name << ':' << show(value);
    }
    return text.str();
}

template <typename Map>
std::string
Counts(const Map& map)
{
    return Listed(map, [](uint64_t count) { return count; });
}

Row
Joined(Row first, const Row& second)
{
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

/// The columns that a flow and an interval have in common.
Row
PartRow(double start, double end, const PacketMetrics& p)
{
    return {
        {"start_s", FormatNumber(start, 10)},
        {"end_s", FormatNumber(end, 10)},
        {"sent", to_string(p.sent)},
        {"received", to_string(p.received)},
        {"delivery", Measured(p.delivery)},
        {"connected_share", Measured(p.connectedShare)},
        {"throughput_kbps", Throughput(p, end - start)},
        {"delay_mean_ms", Measured(p.delayMeanMs)},
        {"delay_median_ms", Measured(p.delayMedianMs)},
        {"delay_p95_ms", Measured(p.delayP95Ms)},
        {"jitter_ms", Measured(p.jitterMs)},
        {"stretch", Measured(p.stretch)},
        {"duplicates", to_string(p.duplicates)},
    };
}

} // namespace

Row
MeasuredRow(const Ledger& ledger, const Costs& m)
{
    const Periods& periods = m.periods;
    const double nodeSeconds =
        periods.nodeSeconds(periods.warmup, periods.warmup + periods.duration);
    const auto airtime = [&](const Usage& usage) {
        return Milliseconds(Ratio(usage.seconds, nodeSeconds));
    };
    const auto frames = [](const Usage& usage) { return to_string(usage.frames); };
    const PacketMetrics p = ledger.Total();
    return {
        {"sent", to_string(p.sent)},
        {"received", to_string(p.received)},
        {"delivery", Measured(p.delivery)},
        {"connected_share", Measured(p.connectedShare)},
        {"delay_median_ms", Measured(p.delayMedianMs)},
        {"delay_p95_ms", Measured(p.delayP95Ms)},
        {"stretch", Measured(p.stretch)},
        {"ip_bytes_per_node_s", Measured(m.ip.bytes)},
        {"ip_packets_per_node_s", Measured(m.ip.packets)},
        {"control_bytes_per_node_s", Measured(m.ip.controlBytes)},
        {"idle_bytes_per_node_s", Measured(m.ip.idleBytes)},
        {"drops", Counts(m.drops)},
        {"cpu_s", Measured(m.cpuSeconds)},
        {"peak_memory_mb", Measured(m.peakMemoryMb)},
        {"throughput_kbps", Throughput(p, periods.duration)},
        {"delay_mean_ms", Measured(p.delayMeanMs)},
        {"jitter_ms", Measured(p.jitterMs)},
        {"duplicates", to_string(p.duplicates)},
        {"routing_load", Measured(Ratio(m.air.routingPackets, p.received))},
        {"mac_load", Measured(Ratio(m.air.overheadFrames, p.received))},
        {"airtime_ms_per_node_s", airtime(m.air.total)},
        {"idle_airtime_ms_per_node_s", Milliseconds(m.idleAirtime)},
        {"startup_airtime_ms_per_node_s", Milliseconds(m.startupAirtime)},
        {"airtime_ms_per_packet", Milliseconds(Ratio(m.air.total.seconds, p.received))},
        {"frames", frames(m.air.total)},
        {"frames_per_packet", Measured(Ratio(m.air.total.frames, p.received))},
        {"energy_j_per_node", Measured(m.energyPerNode)},
        {"airtime_breakdown", Listed(m.air.kinds, airtime)},
        {"frames_breakdown", Listed(m.air.kinds, frames)},
    };
}

Row
FurtherRow(const Ledger& ledger, const Costs& m, const WorldMetrics& world)
{
    const PacketMetrics p = ledger.Total();
    return {
        {"losses", Counts(p.losses)},
        {"upper_level_share", Measured(m.levels.upperLevelShare)},
        {"known_nodes_mean", Measured(m.levels.knownNodesMean)},
        {"known_nodes_max", Measured(m.levels.knownNodesMax)},
        {"out_of_order_share", Measured(p.outOfOrderShare)},
        {"first_packet_delay_ms", Measured(ledger.FirstPacketDelayMs())},
        {"routing_bytes_per_node_s", Measured(m.routingBytes)},
        {"path_lengths", Counts(p.pathLengths)},
        {"mean_degree", Measured(world.meanDegree)},
        {"mean_shortest_path", Measured(world.meanShortestPath)},
        {"link_changes_per_node_s", Measured(world.linkChanges)},
    };
}

std::string
FlowTable(const Row& run, const Ledger& ledger, const std::function<uint32_t(uint32_t)>& numberOf)
{
    const auto row = [&](const Flow& flow, const PacketMetrics& packets) {
        const Row own = {{"flow", to_string(flow.number)},
                         {"source", to_string(numberOf(flow.pair.from))},
                         {"destination", to_string(numberOf(flow.pair.to))}};
        return Joined(Joined(run, PartRow(flow.start, flow.end, packets)), own);
    };
    std::string table = HeaderLine(row({}, {}));
    const auto byFlow = ledger.ByFlow();
    for (size_t i = 0; i < byFlow.size(); ++i)
    {
        table += ValueLine(row(ledger.Flows()[i], byFlow[i]));
    }
    return table;
}

std::string
SeriesTable(const Row& run, const Ledger& ledger, const Costs& costs)
{
    const double interval = costs.periods.interval;
    const auto byTime = ledger.ByTime(interval, costs.airByTime.size());
    std::string table;
    for (size_t i = 0; i < byTime.size(); ++i)
    {
        const double start = i * interval;
        const double end = std::min(start + interval, costs.end);
        const Usage& air = costs.airByTime[i];
        const Row own = {{"airtime_ms_per_node_s",
                          Milliseconds(Ratio(air.seconds, costs.periods.nodeSeconds(start, end)))},
                         {"frames", to_string(air.frames)}};
        const Row row = Joined(Joined(run, PartRow(start, end, byTime[i])), own);
        table += (i == 0 ? HeaderLine(row) : "") + ValueLine(row);
    }
    return table;
}

std::string
DelayTable(const Row& run, const Ledger& ledger)
{
    std::vector<double> percents(100);
    std::iota(percents.begin(), percents.end(), 0);
    percents.insert(percents.end(), {99.5, 99.9, 100});
    const auto delays = ledger.DelaysMs(percents);
    std::string table;
    for (size_t i = 0; i < percents.size(); ++i)
    {
        const Row row =
            Joined(run,
                   {{"percent", FormatNumber(percents[i])}, {"delay_ms", Measured(delays[i])}});
        table += (i == 0 ? HeaderLine(row) : "") + ValueLine(row);
    }
    return table;
}

} // namespace ns3::bmlrp::meter
