// SPDX-License-Identifier: MIT

#include "bmlrp-fast-channel-helper.h"

#include "bmlrp-fast-phy.h"

namespace ns3
{

namespace
{

/// Reaches the helper's protected PHY factory. One overload is valid in each version of ns-3.
struct PhyFactory : YansWifiPhyHelper
{
    /// The only factory, until 3.36.
    template <typename Self = PhyFactory>
    static auto Of(YansWifiPhyHelper& helper)
        -> decltype((helper.*&Self::m_phy).GetTypeId(), helper.*&Self::m_phy)
    {
        return helper.*&Self::m_phy;
    }

    /// The first link's, from 3.37.
    template <typename Self = PhyFactory>
    static auto Of(YansWifiPhyHelper& helper) -> decltype((helper.*&Self::m_phy).front())
    {
        return (helper.*&Self::m_phy).front();
    }

    /// The same, after the member was renamed.
    template <typename Self = PhyFactory>
    static auto Of(YansWifiPhyHelper& helper) -> decltype((helper.*&Self::m_phys).front())
    {
        return (helper.*&Self::m_phys).front();
    }
};

} // namespace

BmlrpFastChannelHelper::BmlrpFastChannelHelper()
{
    PhyFactory::Of(*this).SetTypeId(bmlrp::FastPhy::GetTypeId());
}

} // namespace ns3
