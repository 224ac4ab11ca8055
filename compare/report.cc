// SPDX-License-Identifier: MIT

#include "report.h"

#include "text.h"
#include "version.h"

#include "ns3/rng-seed-manager.h"

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <stdexcept>
#include <unistd.h>

namespace compare
{
namespace
{

namespace fs = std::filesystem;
using Columns = std::vector<std::pair<std::string, std::string>>;

std::string
Measured(std::optional<double> value)
{
    return value ? FormatNumber(*value, 7) : "";
}

Columns
Tabulate(const Options& o, const Metrics& m, const std::optional<ColdStart>& cold)
{
    using std::to_string;
    const auto drawn = [&](double value) { return o.traced.empty() ? FormatNumber(value) : ""; };
    std::string drops;
    for (const auto& [reason, count] : m.drops)
    {
        drops += (drops.empty() ? "" : ";") + reason + ":" + to_string(count);
    }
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
        {"packet_rate", FormatNumber(o.packetRate)},
        {"warmup", FormatNumber(o.warmup)},
        {"duration", FormatNumber(o.duration)},
        {"channel", o.channel},
        {"fill_arp", o.fillArp ? "1" : "0"},
        {"mobility_trace", o.mobilityTrace},
        {"attributes", o.attributes},
        {"ns3_version", NS3_RELEASE},
        {"bmlrp_version", BMLRP_BUILD},
        {"sent", to_string(m.sent)},
        {"received", to_string(m.received)},
        {"delivery", Measured(m.delivery)},
        {"connected_share", Measured(m.connectedShare)},
        {"delay_median_ms", Measured(m.delayMedianMs)},
        {"delay_p95_ms", Measured(m.delayP95Ms)},
        {"stretch", Measured(m.stretch)},
        {"ip_bytes_per_node_s", Measured(m.ipBytes)},
        {"ip_packets_per_node_s", Measured(m.ipPackets)},
        {"control_bytes_per_node_s", Measured(m.controlBytes)},
        {"idle_bytes_per_node_s", Measured(m.idleBytes)},
        {"cold_start_s", cold ? Measured(cold->seconds) : ""},
        {"cold_start_pairs", cold ? to_string(cold->pairs) : ""},
        {"drops", drops},
        {"cpu_s", Measured(m.cpuSeconds)},
        {"peak_memory_mb", Measured(m.peakMemoryMb)},
    };
}

std::string
Escape(const std::string& field)
{
    if (field.find_first_of(",\"\r\n") == std::string::npos)
    {
        return field;
    }
    std::string quoted = "\"";
    for (const char c : field)
    {
        quoted.append(c == '"' ? 2 : 1, c);
    }
    return quoted + '"';
}

/// Whether `path` is a pipe, a device or the like, which is written to and never replaced.
bool
IsStream(const std::string& path)
{
    std::error_code ignored;
    return fs::is_other(path, ignored);
}

/// Where the content of `path` is prepared.
std::string
Draft(const std::string& path)
{
    return path + "." + std::to_string(getpid()) + ".tmp";
}

void
Write(const std::string& path, const std::string& text, const std::string& name)
{
    std::ofstream file(path);
    file << text;
    file.close();
    if (!file)
    {
        throw std::runtime_error("cannot write " + name + ": " + std::strerror(errno));
    }
}

void
TryDraft(const std::string& path, const std::string& flag)
{
    Write(Draft(path), "", flag + path);
    fs::remove(Draft(path));
}

} // namespace

void
CheckWritable(const Options& o)
{
    if (std::error_code ignored; fs::is_directory(o.output, ignored))
    {
        throw std::runtime_error("--output=" + o.output + " is a folder; name a file");
    }
    if (!o.output.empty() && !IsStream(o.output))
    {
        TryDraft(o.output, "--output=");
    }
    if (!o.pcap.empty())
    {
        TryDraft(o.pcap, "--pcap=");
    }
}

void
WriteReport(const Options& o, const Metrics& metrics, const std::optional<ColdStart>& coldStart)
{
    std::string names;
    std::string values;
    for (const auto& [name, value] : Tabulate(o, metrics, coldStart))
    {
        names += name + ',';
        values += Escape(value) + ',';
    }
    names.back() = values.back() = '\n';
    const std::string csv = names + values;
    if (o.output.empty())
    {
        if (!(std::cout << csv << std::flush))
        {
            throw std::runtime_error("cannot write to the standard output");
        }
        return;
    }
    try
    {
        if (IsStream(o.output))
        {
            Write(o.output, csv, o.output);
            return;
        }
        const std::string target = fs::weakly_canonical(o.output);
        Write(Draft(target), csv, o.output);
        fs::rename(Draft(target), target);
    }
    catch (const std::runtime_error&)
    {
        std::cerr << csv; // The run may have taken hours.
        throw;
    }
}

} // namespace compare
