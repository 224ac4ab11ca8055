// SPDX-License-Identifier: MIT

#include "budget.h"

#include "../settings/attributes.h"
#include "../version/version.h"

#include "ns3/double.h"
#include "ns3/string.h"
#include "ns3/table-based-error-rate-model.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"
#include "ns3/wifi-remote-station-manager.h"
#include "ns3/wifi-utils.h"

#include <algorithm>
#include <stdexcept>

namespace compare
{

using namespace ns3;

namespace
{

const std::string PHY = "ns3::WifiPhy::";
const std::string PREAMBLE = "ns3::ThresholdPreambleDetectionModel::";

/// Thermal noise at 290 K, in dBm.
constexpr double NOISE_IN_1_MHZ = -113.976;
/// The bytes that UDP, IP, LLC and the MAC add to a payload.
constexpr uint32_t HEADERS = 64;

/// Several of the attributes cannot be read from a radio. No helper overrides their defaults.
template <typename Value = DoubleValue>
auto
Held(const End& end, const std::string& attribute)
{
    Ptr<const AttributeValue> value = DefaultOf(attribute);
    if (const auto own = end.own.find(attribute); own != end.own.end())
    {
        value = FindAttribute(attribute)->about.checker->CreateValidValue(StringValue(own->second));
    }
    return dynamic_cast<const Value&>(*value).Get();
}

/// What leaves the antenna, in dBm.
double
Radiated(const End& end)
{
    const WifiNetDevice& radio = end.radio;
    const auto phy = radio.GetPhy();
    const double least = phy->GetTxPowerStart();
    const double span = phy->GetTxPowerEnd() - least;
    const int steps = Held<UintegerValue>(end, PHY + "TxPowerLevels") - 1;
    if (span < 0 || (span > 0 && steps < 1))
    {
        throw std::runtime_error("--" + PHY +
                                 "TxPowerStart and TxPowerEnd must be equal, or rise "
                                 "over several TxPowerLevels; set both");
    }
    // The levels count from the attribute's original value, which is not 0 in every version.
    TypeId::AttributeInformation about;
    WifiRemoteStationManager::GetTypeId().LookupAttributeByName("DefaultTxPowerLevel", &about);
    const int level = radio.GetRemoteStationManager()->GetDefaultTxPowerLevel() -
                      DynamicCast<const UintegerValue>(about.originalInitialValue)->Get();
    const double power = least + (steps > 0 ? level * span / steps : 0) + phy->GetTxGain();
    return std::min<double>(power,
                            Held(end, PHY + "PowerDensityLimit") +
                                RatioToDb(phy->GetChannelWidth()));
}

/// The ratio of signal to noise, in dB, at which half of the data frames are decoded.
double
NeededSnr(const Options& o, const WifiNetDevice& radio)
{
    // Rate control falls back to the slowest rate.
    WifiModeValue rate(radio.GetPhy()->GetDefaultMode());
    radio.GetRemoteStationManager()->GetAttributeFailSafe("DataMode", rate);
    WifiTxVector vector;
    vector.SetMode(rate.Get());
    vector.SetChannelWidth(radio.GetPhy()->GetChannelWidth());
    const uint64_t bits = 8 * std::min<uint32_t>(o.packetSize + HEADERS, radio.GetMtu());
    const auto errors = CreateObject<TableBasedErrorRateModel>();
    return Boundary(-20, 60, [&](double snr) {
        return errors->GetChunkSuccessRate(rate.Get(), vector, DbToRatio(snr), bits) < 0.5;
    });
}

/// The weakest signal that is noticed, detected and decoded, in dBm.
double
Weakest(const Options& o, const WifiNetDevice& sender, const End& end)
{
    const WifiNetDevice& radio = end.radio;
    const double width = radio.GetPhy()->GetChannelWidth();
    // At 2.4 GHz the slowest frames are 22 MHz wide.
    const bool dsss = radio.GetPhy()->GetDefaultMode().GetModulationClass() == WIFI_MOD_CLASS_DSSS;
    const double widest = dsss ? std::max(width, 22.0) : width;
    // ns-3 hears the noise of 20 MHz in those too, and in the preamble of any wider frame.
    const double heard = std::min(width, 20.0);
    const double noise = NOISE_IN_1_MHZ + RatioToDb(heard) + Held(end, PHY + "RxNoiseFigure");
    const bool scaled = std::string(NS3_RELEASE) >= "3.37";
    return std::max<double>(
        {Held(end, PHY + "RxSensitivity") + (scaled ? RatioToDb(widest / 20) : 0),
         Held(end, PREAMBLE + "MinimumRssi"),
         noise + Held(end, PREAMBLE + "Threshold"),
         noise + NeededSnr(o, sender)});
}

} // namespace

std::vector<std::string>
BudgetAttributes(const Options& o)
{
    std::vector<std::string> set;
    for (const std::string& name : {PHY + "TxPowerStart",
                                    PHY + "TxPowerEnd",
                                    PHY + "PowerDensityLimit",
                                    PHY + "TxGain",
                                    PHY + "RxGain",
                                    PHY + "RxSensitivity",
                                    PHY + "RxNoiseFigure",
                                    PREAMBLE + "MinimumRssi",
                                    PREAMBLE + "Threshold"})
    {
        if (IsSet(o, name))
        {
            set.push_back(name);
        }
    }
    return set;
}

double
LinkBudget(const Options& o, const End& from, const End& to)
{
    return Radiated(from) + to.radio.GetPhy()->GetRxGain() - Weakest(o, from.radio, to);
}

} // namespace compare
