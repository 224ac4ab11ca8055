// SPDX-License-Identifier: MIT

#include "bmlrp-fast-channel.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/log.h"
#include "ns3/pointer.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-ppdu.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace ns3::bmlrp
{

NS_LOG_COMPONENT_DEFINE("BmlrpFastChannel");
NS_OBJECT_ENSURE_REGISTERED(FastChannel);

namespace
{

/// Below any radio's sensitivity. Beyond its range, RangePropagationLossModel gives -1000 dBm.
constexpr double NO_SIGNAL_DBM = -500;
/// A frame that carries so many metres is taken to carry for ever.
constexpr double MAX_REACH = 1e9;
/// Leaves a signal at the very threshold for ns-3 to judge.
constexpr double MARGIN_DB = 0.01;

template <typename Model>
Ptr<Model>
ModelOf(const YansWifiChannel& channel, const char* attribute)
{
    PointerValue value;
    channel.GetAttribute(attribute, value);
    return value.Get<Model>();
}

/// Whether each model of a chain is one of these.
template <typename... Models>
bool
ConsistsOf(Ptr<PropagationLossModel> loss)
{
    return !loss || (IsExactly<Models...>(*loss) && ConsistsOf<Models...>(loss->GetNext()));
}

/// Whether the loss depends on nothing but these models and those of distance, and grows with it.
template <typename... Others>
bool
GrowsWithDistance(Ptr<PropagationLossModel> loss)
{
    return ConsistsOf<RangePropagationLossModel,
                      FriisPropagationLossModel,
                      LogDistancePropagationLossModel,
                      ThreeLogDistancePropagationLossModel,
                      Others...>(loss);
}

/// The weakest signal, 20 MHz wide, that a radio takes any notice of.
double
ThresholdDbm(const YansWifiPhy& radio)
{
    return radio.GetRxSensitivity() - radio.GetRxGain();
}

} // namespace

TypeId
FastChannel::GetTypeId()
{
    static TypeId tid = TypeId("ns3::bmlrp::FastChannel")
                            .SetParent<Object>()
                            .SetGroupName("Bmlrp")
                            .HideFromDocumentation();
    return tid;
}

Ptr<FastChannel>
FastChannel::Of(Ptr<YansWifiChannel> channel)
{
    auto fast = channel->GetObject<FastChannel>();
    if (!fast)
    {
        fast = CreateObject<FastChannel>();
        fast->m_channel = PeekPointer(channel);
        fast->m_blank = CreateObject<YansWifiChannel>();
        fast->m_index = std::make_unique<SpatialIndex>();
        fast->m_near = CreateObject<ConstantPositionMobilityModel>();
        fast->m_far = CreateObject<ConstantPositionMobilityModel>();
        channel->AggregateObject(fast);
    }
    return fast;
}

void
FastChannel::DoDispose()
{
    m_index.reset();
    m_radios.clear();
    m_known.clear();
    Object::DoDispose();
}

Ptr<YansWifiChannel>
FastChannel::MakeEmptyChannel() const
{
    return CopyObject(m_blank);
}

void
FastChannel::Send(Ptr<YansWifiPhy> sender, Ptr<const WifiPpdu> ppdu, double powerDbm)
{
    const auto loss = ModelOf<PropagationLossModel>(*m_channel, "PropagationLossModel");
    const auto delay = ModelOf<PropagationDelayModel>(*m_channel, "PropagationDelayModel");
    if (!loss || !GrowsWithDistance<TwoRayGroundPropagationLossModel>(loss) || !delay ||
        !IsExactly<ConstantSpeedPropagationDelayModel>(*delay) || !FindRadios())
    {
        NS_LOG_INFO("To all radios: a loss model, the delay model or a device is of another kind");
        m_channel->Send(sender, ppdu, powerDbm);
        return;
    }

    // Thresholds are lower on a channel narrower than 20 MHz, which is as if the power were higher.
    const double width = std::min<double>(sender->GetChannelWidth(), 20);
    const double boundDbm = powerDbm - 10 * std::log10(width / 20) + MARGIN_DB;

    const Ptr<MobilityModel> from = sender->GetMobility();
    const Ptr<YansWifiChannel> reached = MakeEmptyChannel();
    reached->SetPropagationLossModel(loss);
    reached->SetPropagationDelayModel(delay);
    const std::vector<uint32_t> candidates = Candidates(loss, from->GetPosition(), boundDbm);
    for (const uint32_t index : candidates)
    {
        const Ptr<YansWifiPhy>& radio = m_radios[index];
        if (radio != sender &&
            loss->CalcRxPower(boundDbm, from, radio->GetMobility()) >= ThresholdDbm(*radio))
        {
            reached->Add(radio);
        }
    }
    NS_LOG_INFO("To " << reached->GetNDevices() << " of " << m_radios.size()
                      << " radios, having looked at " << candidates.size());
    reached->Send(sender, ppdu, powerDbm);
}

bool
FastChannel::FindRadios()
{
    while (m_radios.size() < m_channel->GetNDevices())
    {
        // The channel lists devices, not radios, so a device with several cannot be served.
        const auto device = DynamicCast<WifiNetDevice>(m_channel->GetDevice(m_radios.size()));
        const auto radio = device ? DynamicCast<YansWifiPhy>(device->GetPhy()) : Ptr<YansWifiPhy>();
        if (!radio || PeekPointer(radio->GetChannel()) != m_channel || !radio->GetMobility() ||
            !m_known.insert(radio).second)
        {
            return false;
        }
        m_radios.push_back(radio);
        m_index->Add(radio->GetMobility());
    }
    return true;
}

std::vector<uint32_t>
FastChannel::Candidates(Ptr<PropagationLossModel> loss, const Vector& from, double powerDbm)
{
    const auto all = [this] {
        std::vector<uint32_t> indices(m_radios.size());
        std::iota(indices.begin(), indices.end(), 0);
        return indices;
    };

    // Two rays carry farthest between the highest antennas.
    double height = 0;
    if (!GrowsWithDistance(loss))
    {
        const std::optional<double> ceiling = m_index->GetCeiling();
        if (!ceiling || from.z < 0)
        {
            return all();
        }
        height = std::max(*ceiling, from.z);
    }
    m_near->SetPosition({0, 0, height});
    const auto powerAtReach = [&] {
        m_far->SetPosition({m_reach, 0, height});
        return loss->CalcRxPower(powerDbm, m_near, m_far);
    };

    // Powers, models and thresholds can change without notice, so each frame tests the reach.
    if (powerAtReach() > NO_SIGNAL_DBM)
    {
        double lowest = std::numeric_limits<double>::infinity();
        for (const auto& radio : m_radios)
        {
            lowest = std::min(lowest, ThresholdDbm(*radio));
        }
        while (m_reach < MAX_REACH && powerAtReach() >= lowest)
        {
            m_reach *= 1.05;
        }
    }
    return m_reach < MAX_REACH ? m_index->Near(from, m_reach) : all();
}

} // namespace ns3::bmlrp
