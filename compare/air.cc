// SPDX-License-Identifier: MIT

#include "air.h"

#include "frame-kind.h"
#include "ledger.h"
#include "world.h"

#include "ns3/basic-energy-source.h"
#include "ns3/simulator.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy-state-helper.h"
#include "ns3/wifi-phy.h"
#include "ns3/wifi-radio-energy-model.h"

#include <cmath>

// Later versions of ns-3 keep the energy classes here.
namespace ns3::energy
{
}

namespace compare
{

using namespace ns3;
using namespace ns3::energy;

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
        else if (state == WifiPhyState::RX)
        {
            meter->m_receiving += duration.GetSeconds();
        }
        else if (state == WifiPhyState::CCA_BUSY)
        {
            meter->m_busy += duration.GetSeconds();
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

// Installed on a radio, ns-3's model leaves a cancelled event in the queue at each change of state,
// until the battery would be empty. So its currents are applied to the times in each state here.
double
AirMeter::EnergyPerNode() const
{
    const auto model = CreateObject<WifiRadioEnergyModel>();
    const double idle = model->GetIdleCurrentA();
    const double aboveIdle = m_tally.total.seconds * (model->GetTxCurrentA() - idle) +
                             m_receiving * (model->GetRxCurrentA() - idle) +
                             m_busy * (model->GetCcaBusyCurrentA() - idle);
    const double charge = Now().GetSeconds() * idle + aboveIdle / m_radios.size();
    return charge * CreateObject<BasicEnergySource>()->GetSupplyVoltage();
}

} // namespace compare
