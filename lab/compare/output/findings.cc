// SPDX-License-Identifier: MIT

#include "findings.h"

#include "../../meter/columns.h"
#include "../../meter/losses.h"

#include <algorithm>

namespace compare
{
namespace
{

/// The routes that failures broke, and how long the flows waited for new ones.
struct Breaks
{
    double count = 0;
    double unrecovered = 0;
    double seconds = 0;
};

/// TCP sends nothing new while its route is broken, so its packets do not show for how long it is.
bool
MeasuresRecovery(const Options& o)
{
    return o.traffic != "tcp" && (!o.events.empty() || !o.churn.text.empty() || o.battery > 0);
}

double
Arrival(const Fate& fate)
{
    return fate.copies > 0 ? fate.sending.time + fate.delayMs / 1000 : INFINITY;
}

/// When relays of a flow failed, each before a further packet had arrived.
std::set<double>
BreakTimes(const Flow& flow,
           std::vector<uint32_t> numbers,
           const Ledger& ledger,
           const Movement& movement,
           const Trails& trails)
{
    const auto arrival = [&](uint32_t number) { return Arrival(ledger.Fates()[number]); };
    std::stable_sort(numbers.begin(), numbers.end(), [&](uint32_t a, uint32_t b) {
        return arrival(a) < arrival(b);
    });
    std::set<double> times;
    for (size_t i = 0; i < numbers.size() && std::isfinite(arrival(numbers[i])); ++i)
    {
        double failure = INFINITY;
        for (const Trails::Hop& hop : trails.Of(numbers[i]).hops)
        {
            if (hop.from != flow.pair.from)
            {
                failure = std::min(failure, movement[hop.from].OnUntil(hop.time));
            }
        }
        if (failure < flow.end && (i + 1 == numbers.size() || failure < arrival(numbers[i + 1])))
        {
            times.insert(failure);
        }
    }
    return times;
}

/// Adds a break at `time`, unless the flow's ends were never connected again.
void
AddBreak(double time,
         const Flow& flow,
         const std::vector<uint32_t>& numbers,
         const Ledger& ledger,
         Breaks& breaks)
{
    const auto sent = [&](uint32_t number) { return ledger.Fates()[number].sending.time; };
    const auto first = std::partition_point(numbers.begin(), numbers.end(), [&](uint32_t number) {
        return sent(number) < time;
    });
    double recovered = INFINITY;
    auto last = first;
    for (; last != numbers.end() && sent(*last) < recovered; ++last)
    {
        recovered = std::min(recovered, Arrival(ledger.Fates()[*last]));
    }
    std::optional<double> seconds;
    for (auto packet = first; packet != last; ++packet)
    {
        // Each packet whose ends were connected stands for the time until the next.
        if (ledger.Fates()[*packet].shortest != UNREACHABLE)
        {
            const double next = packet + 1 != last      ? sent(packet[1])
                                : std::isinf(recovered) ? flow.end
                                                        : recovered;
            seconds = seconds.value_or(0) + next - sent(*packet);
        }
    }
    breaks.count += seconds.has_value();
    breaks.unrecovered += seconds && std::isinf(recovered);
    breaks.seconds += seconds.value_or(0);
}

Breaks
FindBreaks(const Ledger& ledger, const Movement& movement, const Trails& trails)
{
    std::vector<std::vector<uint32_t>> byFlow(ledger.Flows().size());
    for (uint32_t number = 0; number < ledger.Fates().size(); ++number)
    {
        byFlow[ledger.Fates()[number].sending.flow].push_back(number);
    }
    Breaks breaks;
    for (size_t i = 0; i < byFlow.size(); ++i)
    {
        const Flow& flow = ledger.Flows()[i];
        for (const double time : BreakTimes(flow, byFlow[i], ledger, movement, trails))
        {
            AddBreak(time, flow, byFlow[i], ledger, breaks);
        }
    }
    return breaks;
}

std::optional<double>
RelayShare(const NodeSet& nodes, const Ledger& ledger, const Trails& trails)
{
    double theirs = 0;
    double all = 0;
    for (uint32_t number = 0; number < ledger.Fates().size(); ++number)
    {
        const uint32_t source = ledger.Flows()[ledger.Fates()[number].sending.flow].pair.from;
        for (const Trails::Hop& hop : trails.Of(number).hops)
        {
            all += hop.from != source;
            theirs += hop.from != source && nodes.Has(hop.from);
        }
    }
    return Ratio(theirs, all);
}

} // namespace

bool
NeedsTrails(const Options& o)
{
    return MeasuresRecovery(o) || !o.subset.text.empty();
}

Row
Findings(const Options& o,
         const Movement& movement,
         const World& world,
         const Ledger& ledger,
         const Costs& costs,
         const Trails* trails)
{
    const auto given = [](bool holds, std::optional<double> value) {
        return holds ? Measured(value) : "";
    };
    const bool fails = MeasuresRecovery(o);
    const Breaks breaks = fails ? FindBreaks(ledger, movement, *trails) : Breaks{};
    const auto death = [&](size_t rank) {
        return given(o.battery > 0,
                     rank <= world.deaths->size() ? (*world.deaths)[rank - 1] : INFINITY);
    };
    PacketMetrics packets = ledger.Total();
    return {
        {"route_breaks", given(fails, breaks.count)},
        {"unrecovered_share", Measured(Ratio(breaks.unrecovered, breaks.count))},
        {"recovery_s", Measured(Ratio(breaks.seconds, breaks.count))},
        {"first_death_s", death(1)},
        {"half_dead_s", death((o.nodes + 1) / 2)},
        {"energy_mj_per_packet",
         given(o.battery > 0, Ratio(1000 * costs.energyPerNode * o.nodes, packets.received))},
        {"selfish_loss_share",
         given(!o.selfish.text.empty(), Ratio(packets.losses[reason::SELFISH], packets.sent))},
        {"subset_relay_share",
         o.subset.text.empty() ? "" : Measured(RelayShare(o.subset, ledger, *trails))},
    };
}

} // namespace compare
