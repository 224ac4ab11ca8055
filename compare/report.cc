// SPDX-License-Identifier: MIT

#include "report.h"

#include "csv.h"
#include "text.h"
#include "version.h"

#include "ns3/rng-seed-manager.h"

#include <algorithm>
#include <exception>
#include <stdexcept>

namespace compare
{
namespace
{

using std::to_string;

std::string
Measured(std::optional<double> value)
{
    return value ? FormatNumber(*value, 7) : "";
}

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
    std::string text;
    for (const auto& [name, value] : map)
    {
        text += (text.empty() ? "" : ";") + name + ":" + show(value);
    }
    return text;
}

Row
RunRow(const Options& o, const Metrics& m, const std::optional<ColdStart>& cold)
{
    const auto drawn = [&](double value) { return o.traced.empty() ? FormatNumber(value) : ""; };
    const auto under = [&](const char* mobility, double value) {
        return o.mobility == mobility ? FormatNumber(value) : "";
    };
    const auto airtime = [&](const Usage& usage) {
        return Milliseconds(usage.seconds / (o.nodes * o.duration));
    };
    const auto frames = [](const Usage& usage) { return to_string(usage.frames); };
    const PacketMetrics& p = m.packets;
    return {
        {"format", "1"},
        {"protocol", o.protocol},
        {"scenario", o.scenario},
        {"run", to_string(ns3::RngSeedManager::GetRun())},
        {"seed", to_string(ns3::RngSeedManager::GetSeed())},
        {"nodes", to_string(o.nodes)},
        {"width", drawn(o.width)},
        {"height", drawn(o.height)},
        {"range", FormatNumber(o.range)},
        {"min_speed", drawn(o.minSpeed)},
        {"max_speed", drawn(o.maxSpeed)},
        {"pause", drawn(o.pause)},
        {"flows", to_string(o.flows)},
        {"flow_lifetime", FormatNumber(o.flowLifetime)},
        {"packet_size", to_string(o.packetSize)},
        {"packet_rate", o.traffic == "udp" ? FormatNumber(o.packetRate) : ""},
        {"warmup", FormatNumber(o.warmup)},
        {"duration", FormatNumber(o.duration)},
        {"channel", o.channel},
        {"fill_arp", o.fillArp ? "1" : "0"},
        {"mobility_trace", o.mobilityTrace},
        {"attributes", o.attributes},
        {"ns3_version", NS3_RELEASE},
        {"bmlrp_version", BMLRP_BUILD},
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
        {"cold_start_s", cold ? Measured(cold->seconds) : ""},
        {"cold_start_pairs", cold ? to_string(cold->pairs) : ""},
        {"drops", Listed(m.drops, [](uint64_t count) { return to_string(count); })},
        {"cpu_s", Measured(m.cpuSeconds)},
        {"peak_memory_mb", Measured(m.peakMemoryMb)},
        {"radio", o.radio},
        {"mobility", o.traced.empty() ? o.mobility : ""},
        {"altitude", under("gauss-markov", o.altitude)},
        {"group_size", under("group", o.groupSize)},
        {"group_radius", under("group", o.groupRadius)},
        {"traffic", o.traffic},
        {"pattern", o.pattern},
        {"fast_channel", o.fastChannel ? "1" : "0"},
        {"bound", o.protocol == "oracle" ? "1" : "0"},
        {"throughput_kbps", Throughput(p, o.duration)},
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
        {"gateways", to_string(o.gateways)},
        {"gateway_failure", o.gatewayFailure > 0 ? FormatNumber(o.gatewayFailure) : ""},
    };
}

/// The columns that a flow and an interval have in common.
Row
PartRow(const Options& o, const Row& own, double start, double end, const PacketMetrics& p)
{
    Row row = {
        {"protocol", o.protocol},
        {"scenario", o.scenario},
        {"run", to_string(ns3::RngSeedManager::GetRun())},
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
    row.insert(row.end(), own.begin(), own.end());
    return row;
}

std::string
FlowTable(const Options& o, const Metrics& m)
{
    const auto row = [&](const Flow& flow, const PacketMetrics& packets) {
        const Row own = {{"flow", to_string(flow.number)},
                         {"source", to_string(flow.pair.from)},
                         {"destination", to_string(flow.pair.to)}};
        return PartRow(o, own, flow.start, flow.end, packets);
    };
    std::string table = HeaderLine(row({}, {}));
    for (size_t i = 0; i < m.flows.size(); ++i)
    {
        table += ValueLine(row(m.flows[i], m.byFlow[i]));
    }
    return table;
}

std::string
SeriesTable(const Options& o, const Metrics& m)
{
    std::string table;
    for (size_t i = 0; i < m.byTime.size(); ++i)
    {
        const double start = i * o.seriesInterval;
        const double end = std::min(start + o.seriesInterval, o.End());
        const Usage& air = m.airByTime[i];
        const Row own = {
            {"airtime_ms_per_node_s", Milliseconds(air.seconds / o.nodes / (end - start))},
            {"frames", to_string(air.frames)}};
        const Row row = PartRow(o, own, start, end, m.byTime[i]);
        table += (i == 0 ? HeaderLine(row) : "") + ValueLine(row);
    }
    return table;
}

} // namespace

void
CheckWritable(const Options& o)
{
    CheckFiles({{"--output", o.output},
                {"--flowOutput", o.flowOutput},
                {"--seriesOutput", o.seriesOutput}});
    if (!o.pcap.empty())
    {
        CheckPrefix("--pcap", o.pcap);
    }
}

void
WriteReport(const Options& o, const Metrics& metrics, const std::optional<ColdStart>& coldStart)
{
    // One file that cannot be written must not cost the others.
    std::exception_ptr failure;
    const auto save = [&](const std::string& path, const std::string& text) {
        try
        {
            Save(path, text);
        }
        catch (const std::runtime_error&)
        {
            failure = std::current_exception();
        }
    };
    if (!o.flowOutput.empty())
    {
        save(o.flowOutput, FlowTable(o, metrics));
    }
    if (!o.seriesOutput.empty())
    {
        save(o.seriesOutput, SeriesTable(o, metrics));
    }
    const Row row = RunRow(o, metrics, coldStart);
    save(o.output, HeaderLine(row) + ValueLine(row));
    if (failure)
    {
        std::rethrow_exception(failure);
    }
}

} // namespace compare
