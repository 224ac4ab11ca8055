// SPDX-License-Identifier: MIT

#include "channel.h"

#include "../settings/attributes.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/object-factory.h"

#include <cmath>

namespace compare
{

using namespace ns3;

namespace
{

/// ns-3's default transmit power, less the weakest preamble that it detects by default.
constexpr double BUDGET_DB = 16.0206 - -82;
/// Metres from the ground to an antenna.
constexpr double ANTENNA_HEIGHT = 1.5;

double
Attribute(const ObjectBase& object, const std::string& name)
{
    DoubleValue value;
    object.GetAttribute(name, value);
    return value.Get();
}

Ptr<LogDistancePropagationLossModel>
LogDistance(double range)
{
    auto path = CreateObject<LogDistancePropagationLossModel>();
    path->SetReference(1, BUDGET_DB - 10 * Attribute(*path, "Exponent") * std::log10(range));
    return path;
}

/// Log-distance loss and Nakagami fading, under which a frame carries `range` metres on average.
Ptr<PropagationLossModel>
Fading(double range)
{
    auto fading = CreateObject<NakagamiPropagationLossModel>();
    const double n = Attribute(*LogDistance(range), "Exponent");
    const double m = Attribute(*fading,
                               range < Attribute(*fading, "Distance1")   ? "m0"
                               : range < Attribute(*fading, "Distance2") ? "m1"
                                                                         : "m2");
    // A gain g stretches the range by g^(1/n), and g has a gamma distribution of shape m and
    // mean 1.
    const double meanStretch = std::exp(std::lgamma(m + 1 / n) - std::lgamma(m) - std::log(m) / n);
    auto path = LogDistance(range / meanStretch);
    path->SetNext(fading);
    return path;
}

/// A model whose system loss takes up whatever the path leaves of the budget at `range`.
template <typename Model>
Ptr<PropagationLossModel>
WithSystemLoss(const Options& o, double frequency)
{
    Prefer(o, Model::GetTypeId().GetName() + "::Frequency", DoubleValue(frequency));
    auto model = CreateObject<Model>();
    const auto here = CreateObject<ConstantPositionMobilityModel>();
    const auto there = CreateObject<ConstantPositionMobilityModel>();
    there->SetPosition({o.range, 0, 0});
    const double spareDb = model->CalcRxPower(BUDGET_DB, here, there);
    model->SetSystemLoss(std::pow(10, spareDb / 10));
    return model;
}

} // namespace

Ptr<PropagationLossModel>
MakeLoss(const Options& o, double frequency)
{
    if (o.channel == "fading")
    {
        return Fading(o.range);
    }
    if (o.channel == "log-distance")
    {
        return LogDistance(o.range);
    }
    if (o.channel == "friis")
    {
        return WithSystemLoss<FriisPropagationLossModel>(o, frequency);
    }
    if (o.channel == "two-ray")
    {
        Prefer(o,
               "ns3::TwoRayGroundPropagationLossModel::HeightAboveZ",
               DoubleValue(ANTENNA_HEIGHT));
        return WithSystemLoss<TwoRayGroundPropagationLossModel>(o, frequency);
    }
    return CreateObjectWithAttributes<RangePropagationLossModel>("MaxRange", DoubleValue(o.range));
}

} // namespace compare
