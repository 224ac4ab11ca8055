// SPDX-License-Identifier: MIT

#include "energy.h"

#include "radios.h"

#include "ns3/basic-energy-source.h"
#include "ns3/simulator.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"
#include "ns3/wifi-radio-energy-model.h"

// Later versions of ns-3 keep the energy sources here.
namespace ns3::energy
{
}

namespace ns3::bmlrp::meter
{

using namespace ns3::energy;

double
Amperes(const WifiRadioEnergyModel& model, int number)
{
    const auto state = static_cast<WifiPhyState>(number);
    return state == WifiPhyState::TX          ? model.GetTxCurrentA()
           : state == WifiPhyState::RX        ? model.GetRxCurrentA()
           : state == WifiPhyState::CCA_BUSY  ? model.GetCcaBusyCurrentA()
           : state == WifiPhyState::OFF       ? 0
           : state == WifiPhyState::SLEEP     ? model.GetSleepCurrentA()
           : state == WifiPhyState::SWITCHING ? model.GetSwitchingCurrentA()
                                              : model.GetIdleCurrentA();
}

/// The charge that one radio has drawn.
struct EnergyMeter::Radio
{
    Ptr<WifiRadioEnergyModel> model = CreateObject<WifiRadioEnergyModel>();
    double amperes = model->GetIdleCurrentA();
    double since = Now().GetSeconds();
    double coulombsBefore = 0;

    /// Until now.
    double Coulombs() const
    {
        return coulombsBefore + amperes * (Now().GetSeconds() - since);
    }

    /// Stands in for the model's ChangeState().
    void Enter(int number)
    {
        coulombsBefore = Coulombs();
        since = Now().GetSeconds();
        amperes = Amperes(*model, number);
    }
};

EnergyMeter::EnergyMeter(const NodeContainer& nodes)
{
    for (const auto& device : RadiosOf(nodes))
    {
        Radio* radio = m_radios.emplace_back(std::make_unique<Radio>()).get();
        const auto listener = radio->model->GetPhyListener();
        listener->SetChangeStateCallback(MakeCallback(&Radio::Enter, radio));
        device->GetPhy()->RegisterListener(listener);
    }
}

EnergyMeter::~EnergyMeter() = default;

double
EnergyMeter::Joules() const
{
    double coulombs = 0;
    for (const auto& radio : m_radios)
    {
        coulombs += radio->Coulombs();
    }
    return coulombs * CreateObject<BasicEnergySource>()->GetSupplyVoltage();
}

} // namespace ns3::bmlrp::meter
