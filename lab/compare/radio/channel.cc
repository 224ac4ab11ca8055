// SPDX-License-Identifier: MIT

#include "channel.h"

#include "../../meter/text.h"
#include "../settings/attributes.h"
#include "../version/version.h"
#include "budget.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/object-factory.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

#include <cmath>
#include <iostream>
#include <stdexcept>

namespace compare
{

using namespace ns3;

namespace
{

/// Metres from the ground to an antenna.
constexpr double ANTENNA_HEIGHT = 1.5;

double
Attribute(const ObjectBase& object, const std::string& name)
{
    DoubleValue value;
    object.GetAttribute(name, value);
    return value.Get();
}

/// What is left of `budget`, in dB, after so many metres.
double
Spare(const PropagationLossModel& path, double budget, double distance)
{
    const auto here = CreateObject<ConstantPositionMobilityModel>();
    const auto there = CreateObject<ConstantPositionMobilityModel>();
    there->SetPosition({distance, 0, 0});
    return path.CalcRxPower(budget, here, there);
}

/// The loss with distance, as ns-3 has it for the radio's frequency in hertz.
Ptr<PropagationLossModel>
MakePath(const Options& o, double frequency)
{
    if (o.channel == "friis")
    {
        Prefer(o, "ns3::FriisPropagationLossModel::Frequency", DoubleValue(frequency));
        return CreateObject<FriisPropagationLossModel>();
    }
    if (o.channel == "two-ray")
    {
        const std::string type = "ns3::TwoRayGroundPropagationLossModel::";
        Prefer(o, type + "Frequency", DoubleValue(frequency));
        Prefer(o, type + "HeightAboveZ", DoubleValue(ANTENNA_HEIGHT));
        return CreateObject<TwoRayGroundPropagationLossModel>();
    }
    return CreateObject<LogDistancePropagationLossModel>();
}

/// Whether the command line sets what Fit() would.
bool
IsLossGiven(const Options& o, const PropagationLossModel& path)
{
    const std::string type = path.GetInstanceTypeId().GetName() + "::";
    return IsSet(o, type + "SystemLoss") || IsSet(o, type + "ReferenceLoss") ||
           IsSet(o, type + "ReferenceDistance");
}

/// Makes the reference or system loss take up whatever the path leaves of the budget at `range`.
void
Fit(PropagationLossModel& path, double budget, double range)
{
    if (const auto log = dynamic_cast<LogDistancePropagationLossModel*>(&path))
    {
        log->SetReference(1, budget - 10 * Attribute(path, "Exponent") * std::log10(range));
        return;
    }
    path.SetAttribute("SystemLoss", DoubleValue(std::pow(10, Spare(path, budget, range) / 10)));
}

/// By how much fading after a log-distance path lengthens the mean reach of a frame, near `range`.
double
MeanStretch(PropagationLossModel& path, double range)
{
    const auto fading = path.GetNext();
    const double n = Attribute(path, "Exponent");
    const double m = Attribute(*fading,
                               range < Attribute(*fading, "Distance1")   ? "m0"
                               : range < Attribute(*fading, "Distance2") ? "m1"
                                                                         : "m2");
    // A gain g stretches the range by g^(1/n), and g has a gamma distribution of shape m and
    // mean 1.
    return std::exp(std::lgamma(m + 1 / n) - std::lgamma(m) - std::log(m) / n);
}

/// Warns of the radio's attributes, since something else has fixed the range.
void
WarnOfFixedRange(const Options& o, const std::string& remedy)
{
    for (const std::string& name : BudgetAttributes(o))
    {
        std::cerr << "bmlrp-compare: warning: --" << name << " does not change the range of "
                  << FormatNumber(o.range) << " m; " << remedy << '\n';
    }
}

Propagation
Disk(const Options& o, double budget)
{
    if (budget < 0)
    {
        throw std::runtime_error("no frame would arrive: the power and gains are " +
                                 FormatNumber(-budget, 3) + " dB short of what the receiver needs");
    }
    WarnOfFixedRange(o, "that needs a --channel other than disk");
    return {CreateObjectWithAttributes<RangePropagationLossModel>("MaxRange", DoubleValue(o.range)),
            o.range};
}

} // namespace

Propagation
MakePropagation(const Options& o, const WifiNetDevice& radio)
{
    const double budget = LinkBudget(o, radio);
    if (o.channel == "disk")
    {
        return Disk(o, budget);
    }
    const auto path = MakePath(o, radio.GetPhy()->GetFrequency() * 1e6);
    // Before any fading is added, which would draw random numbers.
    const double reach = Boundary(0, 2 * MAX_RANGE, [&](double distance) {
        return Spare(*path, budget, distance) >= 0;
    });
    if (o.channel == "fading")
    {
        path->SetNext(CreateObject<NakagamiPropagationLossModel>());
    }
    const auto stretch = [&](double at) { return path->GetNext() ? MeanStretch(*path, at) : 1; };

    // A system loss cannot lengthen the reach, as it did up to ns-3.41.
    const bool fits = reach >= o.range || DynamicCast<LogDistancePropagationLossModel>(path);
    if (o.rangeGiven && !fits && std::string(NS3_RELEASE) >= "3.42")
    {
        throw std::runtime_error("--range is " + FormatNumber(o.range) +
                                 ", but under --channel=" + o.channel +
                                 " this radio carries only " + FormatNumber(std::floor(reach)) +
                                 " m; give it more power or gain");
    }
    if (o.rangeGiven || (fits && BudgetAttributes(o).empty() && !IsLossGiven(o, *path)))
    {
        WarnOfFixedRange(o, "leave out --range, to which the loss is fitted");
        Fit(*path, budget, o.range / stretch(o.range));
        return {path, o.range};
    }
    const double range = std::floor(100 * reach * stretch(reach)) / 100;
    if (!(range >= 1 && range <= MAX_RANGE))
    {
        throw std::runtime_error("the power, gains, sensitivity and loss give a range " +
                                 (range > 1 ? "above " + FormatNumber(MAX_RANGE) : "below 1") +
                                 " m");
    }
    std::cerr << "bmlrp-compare: this radio has a range of " << FormatNumber(range)
              << " m under --channel=" << o.channel << '\n';
    return {path, range};
}

} // namespace compare
