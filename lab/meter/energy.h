// SPDX-License-Identifier: MIT

#ifndef BMLRP_METER_ENERGY_H
#define BMLRP_METER_ENERGY_H

#include "ns3/node-container.h"

#include <memory>
#include <vector>

namespace ns3
{
class WifiRadioEnergyModel;
}

namespace ns3::bmlrp::meter
{

/// The current that `model` draws in a WifiPhyState, as its listener numbers them.
double Amperes(const WifiRadioEnergyModel& model, int state);

/**
 * What the radios draw by ns-3's WifiRadioEnergyModel, from a supply that never runs out.
 *
 * With an energy source, that model leaves a cancelled event in the queue at each change of state,
 * until the source would be empty. So it gets none, and the states that it finds are summed here.
 */
class EnergyMeter
{
  public:
    /// Starts to listen. The simulation must not run on after this is gone.
    explicit EnergyMeter(const NodeContainer& nodes);
    ~EnergyMeter();

    /// Of all radios so far.
    double Joules() const;

  private:
    struct Radio;

    std::vector<std::unique_ptr<Radio>> m_radios; ///< The listeners.
};

} // namespace ns3::bmlrp::meter

#endif
