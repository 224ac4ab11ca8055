// SPDX-License-Identifier: MIT

#include "size.h"

#include "../../meter/text.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <sys/resource.h>
#include <sys/sysinfo.h>

namespace compare
{
namespace
{

/// Things that a run keeps to its end.
struct Holding
{
    double count;
    double bytesEach; ///< A little below what was measured, so that no run that fits is refused.
    const char* what; ///< With the flags that decide the count.

    double Bytes() const
    {
        return count * bytesEach;
    }
};

/// The machine's memory with its swap, or `ulimit -v` if that is less.
double
AllowedBytes()
{
    rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
    getrlimit(RLIMIT_AS, &limit);
    struct sysinfo machine = {};
    sysinfo(&machine);
    return std::min<double>(limit.rlim_cur,
                            (machine.totalram + machine.totalswap) * 1.0 * machine.mem_unit);
}

/// How many straight legs a model draws for one node, if each is as long as any can be.
double
LegsOfOne(const Options& o)
{
    if (!o.traced.empty() || o.maxSpeed == 0)
    {
        return 0;
    }
    const double longest =
        o.mobility == "manhattan" ? 2 * o.blockSize : std::hypot(o.width, o.height);
    const double crossing = longest / ((o.minSpeed + o.maxSpeed) / 2);
    return o.End() / (o.mobility == "gauss-markov" ? 1 : crossing + o.pause);
}

/// How many datagrams are sent, on average.
double
Datagrams(const Options& o)
{
    const double end = o.warmup + o.duration;
    double count = o.tabledFlows.empty() ? o.flows * o.packetRate * o.duration : 0;
    for (const FlowRow& flow : o.tabledFlows)
    {
        const double seconds =
            std::min(flow.stop.value_or(end), end) - flow.start.value_or(o.warmup);
        count += flow.rate.value_or(o.packetRate) * seconds;
    }
    return o.traffic == "on-off" ? count * o.onTime / (o.onTime + o.offTime) : count;
}

} // namespace

std::string
MemoryLimit()
{
    return "the limit is " + FormatNumber(AllowedBytes() / 1e9, 3) +
           " GB, the machine's memory or ulimit -v";
}

void
RefuseOversized(const Options& o)
{
    const double nodes = o.nodes;
    const double pairs = nodes * (nodes - 1);
    const bool tcp = o.traffic == "tcp";
    const auto& churning = o.churn.members;
    const Holding holdings[] = {
        {nodes, 25e3, "nodes (--nodes)"},
        {nodes * LegsOfOne(o), 200, "legs of movement (--nodes, --duration, --maxSpeed, --width)"},
        {tcp ? 0 : Datagrams(o), 75, "packets (--flows, --packetRate, --duration)"},
        {tcp ? o.flows : 0.0, 10e3, "TCP connections (--flows)"},
        {std::count(churning.begin(), churning.end(), true) * o.duration / (o.upTime + o.downTime),
         200,
         "failures (--churn, --upTime, --downTime, --duration)"},
        {o.fillArp ? pairs : 0, 150, "ARP entries (--fillArp, --nodes)"},
        {o.coldStart ? pairs : 0, 8, "pairs (--coldStart, --nodes)"},
    };
    double bytes = 0;
    const Holding* largest = holdings;
    for (const Holding& holding : holdings)
    {
        bytes += holding.Bytes();
        largest = holding.Bytes() > largest->Bytes() ? &holding : largest;
    }
    if (bytes > AllowedBytes())
    {
        throw std::runtime_error("the run needs " + FormatNumber(bytes / 1e9, 3) +
                                 " GB or more, mostly for " + FormatNumber(largest->count, 3) +
                                 " " + largest->what + "; " + MemoryLimit());
    }
}

} // namespace compare
