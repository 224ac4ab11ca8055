// SPDX-License-Identifier: MIT

#include "studies.h"

#include "../../meter/text.h"
#include "node-set.h"
#include "subset.h"

#include <algorithm>
#include <stdexcept>

namespace compare
{
namespace
{

using std::runtime_error;

void
CheckFlow(const Options& o, const FlowRow& flow)
{
    const double end = o.warmup + o.duration;
    const double start = flow.start.value_or(o.warmup);
    if (start < o.warmup || start >= end)
    {
        throw runtime_error(flow.place + "the start " + FormatNumber(start) +
                            " is outside the traffic, which --warmup and --duration put from " +
                            FormatNumber(o.warmup) + " to " + FormatNumber(end) + " s");
    }
    if (flow.stop && *flow.stop <= start)
    {
        throw runtime_error(flow.place + "the stop " + FormatNumber(*flow.stop) +
                            " is not after the start " + FormatNumber(start));
    }
    if (o.traffic == "tcp" && (flow.rate || flow.size))
    {
        throw runtime_error(flow.place + "a rate or a size has no effect with TCP traffic");
    }
}

void
ReadFlowTable(const Flags& flags, Options& o)
{
    o.flowTable = flags.Path("flowTable");
    if (o.flowTable.empty())
    {
        return;
    }
    RefuseVoid(flags, {"flows", "pattern", "flowLifetime"}, "with --flowTable");
    o.tabledFlows = ReadFlowFile(o.flowTable, o.warnings);
    if (o.tabledFlows.empty() || o.tabledFlows.size() > MAX_FLOWS)
    {
        throw runtime_error("flow table " + o.flowTable + ": a run needs 1 to " +
                            std::to_string(MAX_FLOWS) + " flows, and it has " +
                            std::to_string(o.tabledFlows.size()));
    }
    for (FlowRow& flow : o.tabledFlows)
    {
        flow.source = NodeNumbered(o, flow.source, flow.place, true);
        flow.destination = NodeNumbered(o, flow.destination, flow.place, true);
        if (std::max(flow.source, flow.destination) == o.nodes &&
            std::min(flow.source, flow.destination) < o.gateways)
        {
            throw runtime_error(flow.place +
                                "a flow between a gateway and the server needs no radio");
        }
        CheckFlow(o, flow);
    }
    o.flows = o.tabledFlows.size();
    o.pattern = "table";
    o.flowLifetime = 0;
}

void
ReadEvents(const Flags& flags, Options& o)
{
    o.events = flags.Path("events");
    if (o.events.empty())
    {
        return;
    }
    auto events = ReadEventFile(o.events, o.warnings);
    std::stable_sort(events.begin(), events.end(), [](const auto& a, const auto& b) {
        return a.time < b.time;
    });
    std::map<uint32_t, size_t> open; // The outage of each node that is off.
    for (const EventRow& event : events)
    {
        const uint32_t node = NodeNumbered(o, event.node, event.place);
        const auto outage = open.find(node);
        if (event.on == (outage == open.end()))
        {
            throw runtime_error(
                event.place + "node " + std::to_string(event.node) + " is already " +
                (event.on ? "on; switch it off at time 0 if it joins late" : "off"));
        }
        if (event.on)
        {
            o.outages[outage->second].until = event.time;
            open.erase(outage);
        }
        else
        {
            open[node] = o.outages.size();
            o.outages.push_back({node, event.time, INFINITY});
        }
    }
    const auto isLate = [&](const EventRow& event) { return event.time >= o.End(); };
    if (const auto late = std::find_if(events.begin(), events.end(), isLate); late != events.end())
    {
        o.warnings.push_back(late->place + "the run ends at " + FormatNumber(o.End()) +
                             " s, before this event");
    }
}

void
ReadChurn(const Flags& flags, Options& o)
{
    o.churn = ReadNodeSet(flags, "churn", o, Draw::CHURNING);
    o.upTime = flags.Number("upTime", 0.1, 1e6).value_or(o.upTime);
    o.downTime = flags.Number("downTime", 0.1, 1e6).value_or(o.downTime);
    if (!flags.Given("churn"))
    {
        RefuseVoid(flags, {"upTime", "downTime"}, "without --churn");
    }
}

void
ReadSelfish(const Flags& flags, Options& o)
{
    o.selfish = ReadNodeSet(flags, "selfish", o, Draw::SELFISH);
    o.selfishDrop = flags.Number("selfishDrop", 0, 1).value_or(o.selfishDrop);
    if (!flags.Given("selfish"))
    {
        RefuseVoid(flags, {"selfishDrop"}, "without --selfish");
    }
    for (uint32_t node = 0; node < o.gateways; ++node)
    {
        if (o.selfish.Has(node))
        {
            throw runtime_error("--selfish: node " + std::to_string(NumberOfNode(o, node)) +
                                " is a gateway, which cannot be selfish");
        }
    }
}

} // namespace

void
ReadStudies(const Flags& flags, Options& o)
{
    ReadFlowTable(flags, o);
    o.standing = ReadNodeSet(flags, "standing", o, Draw::STANDING);
    ReadEvents(flags, o);
    ReadChurn(flags, o);
    o.battery = flags.Number("battery", 0, 1e9).value_or(0);
    if (o.battery > 0 && o.battery < 0.001)
    {
        throw runtime_error("--battery must be 0 or at least 0.001 joules");
    }
    ReadSelfish(flags, o);
    o.subset = ReadNodeSet(flags, "subset", o, Draw::SUBSET);
    if (flags.Given("subset") != flags.Given("subsetAttributes"))
    {
        throw runtime_error("--subset and --subsetAttributes need each other");
    }
    o.subsetText = flags.Path("subsetAttributes");
    o.subsetAttributes = ReadSubsetAttributes(o);
    for (const std::string name : {"events", "churn", "battery", "selfish"})
    {
        if (o.coldStart && flags.Given(name))
        {
            throw runtime_error("--coldStart needs nodes that stay on and relay, so not --" + name);
        }
    }
}

} // namespace compare
