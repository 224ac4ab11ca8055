// SPDX-License-Identifier: MIT

#include "run.h"

#include "../meter/marks.h"
#include "output/findings.h"
#include "output/progress.h"
#include "output/replay.h"
#include "traffic/silent-peers.h"
#include "traffic/tcp.h"
#include "world/gateways.h"
#include "world/links.h"

#include "ns3/simulator.h"

#include <algorithm>

namespace compare
{

using namespace ns3;

namespace
{

/// Sends the packet before `next` and schedules that one, so that the event queue stays short.
void
SendInTurn(const std::function<void(const Sending&)>* send, const Plan* plan, uint32_t next)
{
    if (next > 0)
    {
        (*send)(plan->packets[next - 1]);
    }
    if (next < plan->packets.size())
    {
        const Sending& sending = plan->packets[next];
        Simulator::ScheduleWithContext(plan->flows[sending.flow].pair.from,
                                       Seconds(sending.time) - Simulator::Now(),
                                       &SendInTurn,
                                       send,
                                       plan,
                                       next + 1);
    }
}

void
RunUntil(const Options& o, double until, const Meter& meter, std::optional<Replay>& replay)
{
    // A second at a time, whether or not anyone looks on, so that looking changes nothing.
    while (Simulator::Now() < Seconds(until))
    {
        const double before = Simulator::Now().GetSeconds();
        const double next = std::min(before + 1, until);
        Simulator::Stop(Seconds(next) - Simulator::Now());
        Simulator::Run();
        ShowProgress(o, "run", before, next, o.End());
        if (replay)
        {
            replay->Sample(meter.Air().total.seconds);
        }
    }
}

} // namespace

Outcome
RunAndMeasure(const Options& o, const Movement& movement, const World& world, Traffic& traffic)
{
    const Plan plan = DrawTraffic(o, movement);
    Ledger ledger(plan.flows);
    LossTracker losses(world.Ends(), ledger);
    SelfishNodes selfish(o, world, ledger, losses);
    const AfterSending afterSending = WatchSilentPeers(o, world, losses, selfish);
    const std::function<void(const Sending&)> send = [&](const Sending& sending) {
        const uint32_t number = ledger.Sent(sending);
        const Flow& flow = plan.flows[sending.flow];
        // Every protocol is offered the same packets, whenever it empties the source's battery.
        if (flow.pair.from < o.nodes && !movement[flow.pair.from].IsOn(sending.time))
        {
            const Packet packet(1);
            Mark(packet, number);
            return losses.Note(flow.pair.from, packet, reason::RADIO_OFF);
        }
        traffic.Send(number, flow.pair, PacketSize(o, flow));
        afterSending(number, flow.pair);
    };
    const bool tcp = o.traffic == "tcp";
    if (!tcp)
    {
        traffic.Listen([&](uint32_t number, uint32_t hops) {
            if (ledger.Arrived(number, hops))
            {
                ledger.Read(number, PacketSize(o, plan.flows[ledger.Fates()[number].sending.flow]));
            }
        });
    }
    const auto nodeSeconds = [&movement](double from, double until) {
        return NodeSeconds(movement, from, until);
    };
    Meter meter(world.nodes,
                {o.warmup, o.duration, o.seriesOutput.empty() ? 0 : o.seriesInterval, nodeSeconds});
    std::optional<Replay> replay;
    if (!o.replayOutput.empty())
    {
        replay.emplace(world);
    }
    const auto trails = NeedsTrails(o) ? std::make_unique<Trails>(world) : nullptr;

    for (const double moment : meter.Moments())
    {
        RunUntil(o, moment, meter, replay);
        meter.Note(moment);
        // Only now, or a flow that starts at this very moment would count as idle cost.
        if (moment == o.warmup)
        {
            tcp ? StartTcpFlows(o, world, ledger) : SendInTurn(&send, &plan, 0);
        }
    }
    RunUntil(o, o.End(), meter, replay);
    Costs costs = meter.Finish(o.End());
    losses.Explain(ledger);
    // The trace sources point at this function's variables, so they must go first.
    Simulator::Destroy();

    Topology topology = TopologyOf(o, movement);
    for (uint32_t number = 0; number < ledger.Fates().size(); ++number)
    {
        const auto [time, flow] = ledger.Fates()[number].sending;
        ledger.Judge(number, FewestHops(o, topology, time, plan.flows[flow].pair));
    }
    Survey survey(o.warmup, o.warmup + o.duration);
    while (survey.Next())
    {
        survey.Look(topology);
    }
    std::string json = replay ? replay->Json(o, movement, ledger) : "";
    Row findings = Findings(o, movement, world, ledger, costs, trails.get());
    return {std::move(ledger),
            std::move(costs),
            survey.Result(),
            std::move(findings),
            std::move(json)};
}

} // namespace compare
