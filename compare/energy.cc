// SPDX-License-Identifier: MIT

#include "energy.h"

#include "ns3/basic-energy-source.h"
#include "ns3/simulator.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"
#include "ns3/wifi-radio-energy-model.h"

// Later versions of ns-3 keep the energy sources here.
namespace ns3::energy
{
}

namespace compare
{

using namespace ns3;
using namespace ns3::energy;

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

    /// Stands in for the model's ChangeState(). No radio here sleeps or switches its channel.
    void Enter(int number)
    {
        coulombsBefore = Coulombs();
        since = Now().GetSeconds();
        const auto state = static_cast<WifiPhyState>(number);
        amperes = state == WifiPhyState::TX         ? model->GetTxCurrentA()
                  : state == WifiPhyState::RX       ? model->GetRxCurrentA()
                  : state == WifiPhyState::CCA_BUSY ? model->GetCcaBusyCurrentA()
                                                    : model->GetIdleCurrentA();
    }
};

EnergyMeter::EnergyMeter(const NetDeviceContainer& radios)
{
    for (uint32_t i = 0; i < radios.GetN(); ++i)
    {
        Radio* radio = m_radios.emplace_back(std::make_unique<Radio>()).get();
        const auto listener = radio->model->GetPhyListener();
        listener->SetChangeStateCallback(MakeCallback(&Radio::Enter, radio));
        DynamicCast<WifiNetDevice>(radios.Get(i))->GetPhy()->RegisterListener(listener);
    }
}

EnergyMeter::~EnergyMeter() = default;

double
EnergyMeter::JoulesPerRadio() const
{
    double coulombs = 0;
    for (const auto& radio : m_radios)
    {
        coulombs += radio->Coulombs();
    }
    return coulombs * CreateObject<BasicEnergySource>()->GetSupplyVoltage() / m_radios.size();
}

} // namespace compare
