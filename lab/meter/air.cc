// SPDX-License-Identifier: MIT

#include "air.h"

#include "frame-kind.h"
#include "radios.h"

#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy-state-helper.h"
#include "ns3/wifi-phy.h"

#include <algorithm>

namespace ns3::bmlrp::meter
{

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
            tally.meshBytes += kind.meshBytes;
            tally.overheadFrames += kind.role != Role::TRAFFIC;
        }
        Add(tally.total, seconds, starting.size());
        if (auto& series = meter->m_series; meter->m_interval > 0)
        {
            const auto index = static_cast<size_t>(start / meter->m_interval);
            series.resize(std::max(series.size(), index + 1));
            Add(series[index], seconds, starting.size());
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

AirMeter::AirMeter(const NodeContainer& nodes, double interval)
    : m_interval(interval)
{
    for (const auto& device : RadiosOf(nodes))
    {
        Radio* radio = m_radios.emplace_back(std::make_unique<Radio>()).get();
        radio->meter = this;
        const auto phy = device->GetPhy();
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

} // namespace ns3::bmlrp::meter
