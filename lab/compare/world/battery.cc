// SPDX-License-Identifier: MIT

#include "battery.h"

#include "../../meter/energy.h"
#include "power.h"

#include "ns3/basic-energy-source-helper.h"
#include "ns3/double.h"
#include "ns3/energy-source-container.h"
#include "ns3/simulator.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"
#include "ns3/wifi-radio-energy-model.h"

#include <utility>

// Later versions of ns-3 keep the energy sources here.
namespace ns3::energy
{
}

namespace compare
{

using namespace ns3;
using namespace ns3::energy;

namespace
{

/// The joules at which a battery counts as empty. ns-3 aborts if rounding takes one below 0.
constexpr double RESERVE = 1e-6;

/**
 * Draws the currents of WifiRadioEnergyModel from a source, and switches the radio off for good.
 *
 * That model itself would leave a cancelled event in the queue at each change of state.
 */
class Drain : public DeviceEnergyModel
{
  public:
    /// `died` is called when the source is empty.
    Drain(Ptr<WifiNetDevice> radio, std::function<void()> died)
        : m_phy(radio->GetPhy()),
          m_died(std::move(died))
    {
        const auto listener = m_currents->GetPhyListener();
        listener->SetChangeStateCallback(MakeCallback(&Drain::ChangeState, this));
        m_phy->RegisterListener(listener);
        Simulator::ScheduleWithContext(radio->GetNode()->GetId(), Seconds(0), &Drain::Look, this);
    }

    void SetEnergySource(Ptr<EnergySource> source) override
    {
        m_source = PeekPointer(source);
    }

    double GetTotalEnergyConsumption() const override
    {
        return m_source->GetInitialEnergy() - m_source->GetRemainingEnergy();
    }

    void ChangeState(int state) override
    {
        m_source->UpdateEnergySource();
        m_amperes = m_dead ? 0 : Amperes(*m_currents, state);
        Watch();
    }

    void HandleEnergyDepletion() override
    {
    }

    void HandleEnergyRecharged() override
    {
    }

    void HandleEnergyChanged() override
    {
    }

  private:
    double DoGetCurrentA() const override
    {
        return m_amperes;
    }

    /// Ends the node's life, or sees to a look by the time that the present current would end it.
    void Watch()
    {
        const double joules = m_source->GetRemainingEnergy();
        if (joules <= RESERVE && !std::exchange(m_dead, true))
        {
            m_amperes = 0;
            m_died();
            // The radio may be in the middle of changing its state.
            Simulator::ScheduleNow(&SwitchOff, m_phy);
        }
        if (m_amperes > 0)
        {
            const double seconds =
                (joules - RESERVE / 2) / (m_amperes * m_source->GetSupplyVoltage());
            const Time due = Now() + std::max(Seconds(std::min(seconds, 1e6)), TimeStep(1));
            if (due < m_due)
            {
                m_due = due;
                m_look.Cancel();
                m_look = Simulator::Schedule(due - Now(), &Drain::Look, this);
            }
        }
    }

    /// The look that was due.
    void Look()
    {
        m_due = Time::Max();
        Watch();
    }

    void DoDispose() override
    {
        m_phy = nullptr;
    }

    Ptr<WifiPhy> m_phy;           ///< The radio.
    std::function<void()> m_died; ///< See the constructor.
    Ptr<WifiRadioEnergyModel> m_currents =
        CreateObject<WifiRadioEnergyModel>();         ///< It has no source.
    EnergySource* m_source = nullptr;                 ///< It owns this.
    double m_amperes = m_currents->GetIdleCurrentA(); ///< Now.
    bool m_dead = false;                              ///< For good.
    Time m_due = Time::Max();                         ///< When m_look is.
    EventId m_look;                                   ///< The next look.
};

} // namespace

void
InstallBatteries(double joules, const World& world, Movement& movement)
{
    BasicEnergySourceHelper helper;
    helper.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(joules));
    const EnergySourceContainer sources = helper.Install(world.nodes);
    for (uint32_t node = 0; node < sources.GetN(); ++node)
    {
        const auto died = [&track = movement[node], deaths = world.deaths] {
            track.SwitchOff(Now().GetSeconds());
            deaths->push_back(Now().GetSeconds());
        };
        const auto drain =
            CreateObject<Drain>(DynamicCast<WifiNetDevice>(world.radios.Get(node)), died);
        drain->SetEnergySource(sources.Get(node));
        sources.Get(node)->AppendDeviceEnergyModel(drain);
    }
}

Ptr<Object>
BatteryOf(Ptr<Node> node)
{
    const auto sources = node->GetObject<EnergySourceContainer>();
    return sources ? sources->Get(0) : nullptr;
}

} // namespace compare
