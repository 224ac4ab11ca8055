// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPAT_H
#define BMLRP_COMPAT_H

#include "ns3/enum.h"
#include "ns3/ipv4-routing-protocol.h"

#include <type_traits>

/**
 * @file
 * Every difference between ns-3 versions. Each is deduced from ns-3's own declarations: most
 * builds have no version macro, and __has_include may find the headers of another installed ns-3.
 */

namespace ns3
{
class RegularWifiMac;
}

namespace ns3::bmlrp::compat
{

/// The type of RouteInput's first callback. Never defined.
template <typename Forward, typename... Rest>
Forward FirstCallback(bool (Ipv4RoutingProtocol::*)(Ptr<const Packet>,
                                                    const Ipv4Header&,
                                                    Ptr<const NetDevice>,
                                                    Forward,
                                                    Rest...));

/// How RouteInput takes a callback: by value, or from 3.39 by reference.
template <typename T>
using InputCallback = std::conditional_t<
    std::is_reference_v<decltype(FirstCallback(&Ipv4RoutingProtocol::RouteInput))>,
    const T&,
    T>;

/// Finds the frame in a wifi drop callback: WifiMacQueueItem, or from 3.37 WifiMpdu.
template <typename DropCallback>
struct DroppedFrame;

/// The specialisation that matches; old callbacks are padded with unused arguments.
template <typename Reason, typename Frame, typename... Unused>
struct DroppedFrame<Callback<void, Reason, Ptr<const Frame>, Unused...>>
{
    using Type = Frame; ///< The class of the frame.
};

/// Finds the class of the wifi MACs that have queues: RegularWifiMac, or from 3.36 WifiMac.
template <typename Base, typename = void>
struct MacWithQueues
{
    using Type = RegularWifiMac; ///< The class.
};

/// The specialisation for the later versions.
template <typename Base>
struct MacWithQueues<Base, std::void_t<decltype(&Base::GetTxopQueue)>>
{
    using Type = Base; ///< The class.
};

/// MakeEnumAccessor, before and after EnumValue became a template.
template <typename Class, typename Enum>
Ptr<const AttributeAccessor>
EnumAccessor(Enum Class::* member)
{
    return MakeAccessorHelper<decltype(EnumValue(Enum{}))>(member);
}

/// The 802.11b of 3.41 and 3.42 hears nothing above 2 Mb/s. This is for the versions before them.
template <typename Phy, typename = void>
struct FastDsss
{
    /// @return Whether the PHY has that fault.
    static bool IsBroken(const Phy&)
    {
        return false;
    }

    /// Removes the fault, if the PHY has it.
    static void Mend(Phy&)
    {
    }
};

/// The specialisation for the versions that limit a PHY's modulation.
template <typename Phy>
struct FastDsss<Phy, std::void_t<decltype(&Phy::GetMaxModulationClassSupported)>>
{
    /// The enumeration of modulations.
    using Class = decltype(std::declval<Phy>().GetMaxModulationClassSupported());

    /// @return Whether the PHY has that fault.
    static bool IsBroken(const Phy& phy)
    {
        return phy.GetMaxModulationClassSupported() == Class::WIFI_MOD_CLASS_DSSS;
    }

    /// Removes the fault, if the PHY has it.
    static void Mend(Phy& phy)
    {
        if (IsBroken(phy))
        {
            phy.SetMaxModulationClassSupported(Class::WIFI_MOD_CLASS_HR_DSSS);
        }
    }
};

} // namespace ns3::bmlrp::compat

#endif // BMLRP_COMPAT_H
