// SPDX-License-Identifier: MIT

#include "channel.h"

#include "../../meter/text.h"
#include "../settings/attributes.h"
#include "../version/version.h"
#include "budget.h"

#include "ns3/channel.h"
#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/object-factory.h"
#include "ns3/pointer.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

#include <algorithm>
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

/// How far `budget` carries without fading, which would draw random numbers.
double
Reach(PropagationLossModel& path, double budget)
{
    const auto fading = path.GetNext();
    path.SetNext(nullptr);
    const double reach = Boundary(0, 2 * MAX_RANGE, [&](double distance) {
        return Spare(path, budget, distance) >= 0;
    });
    path.SetNext(fading);
    return reach;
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
    const double budget = LinkBudget(o, {radio, {}}, {radio, {}});
    if (o.channel == "disk")
    {
        return Disk(o, budget);
    }
    const auto path = MakePath(o, radio.GetPhy()->GetFrequency() * 1e6);
    const double reach = Reach(*path, budget);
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

std::array<double, 3>
SubsetRanges(const Options& o, const NetDeviceContainer& radios)
{
    const auto& members = o.subset.members;
    const auto first = [&](bool member) -> const WifiNetDevice& {
        // If all are members, any radio will do for the links that do not exist.
        const size_t node = std::find(members.begin(), members.end(), member) - members.begin();
        return *DynamicCast<WifiNetDevice>(radios.Get(node % members.size()));
    };
    const End usual{first(false), {}};
    const End special{first(true), o.subsetAttributes};
    PointerValue pointer;
    usual.radio.GetChannel()->GetAttribute("PropagationLossModel", pointer);
    const auto path = pointer.Get<PropagationLossModel>();
    // A link needs both directions, since its frames are acknowledged.
    const auto budget = [&](const End& a, const End& b) {
        return std::min(LinkBudget(o, a, b), LinkBudget(o, b, a));
    };
    const auto range = [&](const End& a, const End& b) {
        if (o.channel == "disk")
        {
            return budget(a, b) < 0 ? 0 : o.range;
        }
        const double reach = Reach(*path, budget(a, b));
        const double mean = reach * (path->GetNext() ? MeanStretch(*path, reach) : 1);
        // The usual range may have been rounded.
        return std::abs(mean - o.range) < 0.01 ? o.range : mean;
    };
    const std::array ranges{o.range, range(usual, special), range(special, special)};
    if (o.channel == "disk" && budget(special, special) != budget(usual, usual))
    {
        std::cerr << "bmlrp-compare: warning: --subsetAttributes does not change the range of "
                  << FormatNumber(o.range) << " m; that needs a --channel other than disk\n";
    }
    else if (ranges[1] != o.range || ranges[2] != o.range)
    {
        std::cerr << "bmlrp-compare: links have a range of " << FormatNumber(ranges[2], 5)
                  << " m within the subset, and of " << FormatNumber(ranges[1], 5)
                  << " m between it and the rest\n";
    }
    return ranges;
}

} // namespace compare
