// SPDX-License-Identifier: MIT

#include "air.h"

#include "frame-kind.h"
#include "ledger.h"
#include "world.h"

#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy-state-helper.h"
#include "ns3/wifi-phy.h"

#include <cmath>

namespace compare
{

using namespace ns3;

/// The listener of one radio.
struct AirMeter::Radio
{
    AirMeter* meter = nullptr;
    FrameReader reader;
    std::vector<std::pair<FrameKind, uint32_t>> starting; ///< With their sizes.

    /// Listens to PhyTxBegin, which tells of each frame of an aggregate before the state changes.
    void Begin(Ptr<const Packet> frame, double)
    {
        starting.emplace_back(reader.Read(*frame), frame->GetSize());
    }

    /// Listens to State.
    void Spent(Time start, Time duration, WifiPhyState state)
    {
        if (state == WifiPhyState::TX)
        {
            Send(start.GetSeconds(), duration.GetSeconds());
        }
    }

    /// Counts one transmission, whose frames share its time by their sizes.
    void Send(double start, double seconds)
    {
        AirTally& tally = meter->m_tally;
        double bytes = 0;
        for (const auto& frame : starting)
        {
            bytes += frame.second;
        }
        for (const auto& [kind, size] : starting)
        {
            Add(tally.kinds[kind.name], seconds * size / bytes, 1);
            tally.routingPackets += kind.role == Role::ROUTING && kind.first;
            tally.overheadFrames += kind.role != Role::TRAFFIC;
        }
        Add(tally.total, seconds, starting.size());
        if (auto& series = meter->m_series; !series.empty())
        {
            Add(series[IntervalOf(start, meter->m_interval, series.size())],
                seconds,
                starting.size());
        }
        starting.clear();
    }

    /// Adds to a sum.
    static void Add(Usage& sum, double seconds, uint64_t frames)
    {
        sum.seconds += seconds;
        sum.frames += frames;
    }
};

AirMeter::AirMeter(const Options& o, const World& world)
    : m_interval(o.seriesInterval)
{
    if (!o.seriesOutput.empty())
    {
        // Rounding must not add a last interval of no length.
        m_series.resize(std::ceil(o.End() / m_interval * (1 - 1e-12)));
    }
    for (uint32_t i = 0; i < world.radios.GetN(); ++i)
    {
        Radio* radio = m_radios.emplace_back(std::make_unique<Radio>()).get();
        radio->meter = this;
        const auto phy = DynamicCast<WifiNetDevice>(world.radios.Get(i))->GetPhy();
        const auto begin = MakeCallback(&Radio::Begin, radio);
        const auto spent = MakeCallback(&Radio::Spent, radio);
        NS_ABORT_UNLESS(phy->TraceConnectWithoutContext("PhyTxBegin", begin));
        NS_ABORT_UNLESS(phy->GetState()->TraceConnectWithoutContext("State", spent));
    }
}

AirMeter::~AirMeter() = default;

const AirTally&
AirMeter::Tally() const
{
    return m_tally;
}

const std::vector<Usage>&
AirMeter::Series() const
{
    return m_series;
}

} // namespace compare
