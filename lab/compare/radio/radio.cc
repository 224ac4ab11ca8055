// SPDX-License-Identifier: MIT

#include "radio.h"

#include "../../meter/radios.h"
#include "../settings/attributes.h"
#include "../world/draws.h"
#include "channel.h"
#include "mesh.h"

#include "ns3/bmlrp-compat.h"
#include "ns3/bmlrp-fast-channel-helper.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/string.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-remote-station-manager.h"
#include "ns3/yans-wifi-channel.h"
#include "ns3/yans-wifi-helper.h"

#include <map>
#include <stdexcept>

namespace compare
{

using namespace ns3;

namespace
{

/// 802.11n at 2.4 GHz.
template <typename Standard>
constexpr auto
Standard11n(int) -> decltype(Standard::WIFI_STANDARD_80211n)
{
    return Standard::WIFI_STANDARD_80211n;
}

/// The same in ns-3.35, where the name holds the band.
template <typename Standard>
constexpr Standard
Standard11n(long)
{
    return Standard::WIFI_STANDARD_80211n_2_4GHZ;
}

/// A choice of --radio other than "default".
struct Radio
{
    WifiStandard standard;
    const char* manager;
    const char* rate; ///< Of data, control and broadcast alike, or null under rate control.
};

const char* const CONSTANT = "ns3::ConstantRateWifiManager";

const std::map<std::string, Radio> RADIOS = {
    {"b11", {WIFI_STANDARD_80211b, CONSTANT, "DsssRate11Mbps"}},
    {"b2", {WIFI_STANDARD_80211b, CONSTANT, "DsssRate2Mbps"}},
    {"a6", {WIFI_STANDARD_80211a, CONSTANT, "OfdmRate6Mbps"}},
    {"g", {WIFI_STANDARD_80211g, "ns3::MinstrelWifiManager", nullptr}},
    {"n", {Standard11n<WifiStandard>(0), "ns3::MinstrelHtWifiManager", nullptr}},
    {"p", {WIFI_STANDARD_80211p, CONSTANT, "OfdmRate6MbpsBW10MHz"}},
};

/// The attributes that hold a rate, by type and name.
const std::pair<std::string, std::string> RATES[] = {
    {CONSTANT, "DataMode"},
    {CONSTANT, "ControlMode"},
    {"ns3::WifiRemoteStationManager", "NonUnicastMode"},
};

WifiHelper
HelperFor(const Options& o)
{
    WifiHelper wifi;
    if (o.radio != "default")
    {
        const Radio& radio = RADIOS.at(o.radio);
        wifi.SetStandard(radio.standard);
        wifi.SetRemoteStationManager(radio.manager);
        for (const auto& [type, name] : RATES)
        {
            if (radio.rate)
            {
                Prefer(o, type + "::" + name, StringValue(radio.rate));
            }
        }
    }
    return wifi;
}

/// ns-3 would abort in the middle of the run, or send frames that nobody decodes.
void
RefuseForeignRates(const Options& o, const WifiNetDevice& radio)
{
    for (const auto& [type, name] : RATES)
    {
        WifiModeValue rate;
        if (IsSet(o, type + "::" + name) &&
            radio.GetRemoteStationManager()->GetAttributeFailSafe(name, rate) &&
            !radio.GetPhy()->IsModeSupported(rate.Get()))
        {
            throw std::runtime_error("--" + type + "::" + name + ": --radio=" + o.radio +
                                     " has no rate " + rate.Get().GetUniqueName());
        }
    }
}

/// A mesh's unicast management frames go at the first basic rate, which would be the slowest.
void
HoldManagementRate(const NetDeviceContainer& radios)
{
    for (uint32_t i = 0; i < radios.GetN(); ++i)
    {
        const auto manager = DynamicCast<WifiNetDevice>(radios.Get(i))->GetRemoteStationManager();
        if (WifiModeValue rate; manager->GetAttributeFailSafe("ControlMode", rate))
        {
            manager->AddBasicMode(rate.Get());
        }
    }
}

} // namespace

std::pair<NetDeviceContainer, double>
InstallRadios(const Options& o, const NodeContainer& nodes)
{
    WifiMacHelper mac;
    if (o.protocol == "hwmp")
    {
        UseMeshMac(o, mac);
    }
    auto channel = CreateObject<YansWifiChannel>();
    YansWifiPhyHelper ordinary;
    BmlrpFastChannelHelper fast;
    YansWifiPhyHelper& phy = o.fastChannel ? fast : ordinary;
    phy.SetChannel(channel);
    WifiHelper wifi = HelperFor(o);
    const NetDeviceContainer radios = wifi.Install(phy, mac, nodes);
    for (const auto& radio : RadiosOf(nodes))
    {
        bmlrp::compat::FastDsss<WifiPhy>::Mend(*radio->GetPhy());
    }
    const auto first = DynamicCast<WifiNetDevice>(radios.Get(0));
    RefuseForeignRates(o, *first);
    if (o.protocol == "hwmp")
    {
        HoldManagementRate(radios);
    }

    const auto [loss, range] = MakePropagation(o, *first);
    channel->SetPropagationLossModel(loss);
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    wifi.AssignStreams(radios, FIRST_MODEL_STREAM + loss->AssignStreams(FIRST_MODEL_STREAM));
    return {radios, range};
}

void
Capture(const NetDeviceContainer& radios, const std::string& prefix)
{
    YansWifiPhyHelper phy;
    phy.SetPcapDataLinkType(WifiPhyHelper::DLT_IEEE802_11_RADIO);
    phy.EnablePcap(prefix, radios);
}

} // namespace compare
