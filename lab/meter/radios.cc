// SPDX-License-Identifier: MIT

#include "radios.h"

#include "ns3/wifi-phy.h"

#include <algorithm>

namespace ns3::bmlrp::meter
{

std::vector<Ptr<WifiNetDevice>>
RadiosOf(const NodeContainer& nodes)
{
    std::vector<Ptr<WifiNetDevice>> radios;
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        for (uint32_t i = 0; i < (*node)->GetNDevices(); ++i)
        {
            if (const auto radio = DynamicCast<WifiNetDevice>((*node)->GetDevice(i)))
            {
                radios.push_back(radio);
            }
        }
    }
    return radios;
}

bool
CarriesIp(Ptr<WifiNetDevice> radio)
{
    return radio->GetNode()->GetObject<Ipv4>()->GetInterfaceForDevice(radio) >= 0;
}

bool
IsOff(Ptr<Node> node)
{
    const auto radios = RadiosOf(NodeContainer(node));
    const auto off = [](Ptr<WifiNetDevice> radio) { return radio->GetPhy()->IsStateOff(); };
    return !radios.empty() && std::all_of(radios.begin(), radios.end(), off);
}

bool
IsRadio(Ptr<Ipv4> ip, uint32_t interface)
{
    return static_cast<bool>(DynamicCast<WifiNetDevice>(ip->GetNetDevice(interface)));
}

} // namespace ns3::bmlrp::meter
