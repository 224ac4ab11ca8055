// SPDX-License-Identifier: MIT

#include "bmlrp-border.h"

#include "bmlrp-detour.h"

#include "ns3/abort.h"
#include "ns3/ap-wifi-mac.h"
#include "ns3/ipv4-list-routing.h"
#include "ns3/ipv4-routing-table-entry.h"
#include "ns3/sta-wifi-mac.h"
#include "ns3/wifi-net-device.h"

namespace ns3::bmlrp
{
namespace
{

/// @return Whether the device reaches its whole subnet by itself, so that ARP finds any host of it.
bool
IsLan(Ptr<NetDevice> device)
{
    if (const auto wifi = DynamicCast<WifiNetDevice>(device))
    {
        return DynamicCast<StaWifiMac>(wifi->GetMac()) || DynamicCast<ApWifiMac>(wifi->GetMac());
    }
    // By name, so that the module need not be linked with theirs.
    for (const char* name : {"ns3::CsmaNetDevice", "ns3::FdNetDevice", "ns3::MeshPointDevice"})
    {
        const TypeId own = device->GetInstanceTypeId();
        if (TypeId lan;
            TypeId::LookupByNameFailSafe(name, &lan) && (own == lan || own.IsChildOf(lan)))
        {
            return true;
        }
    }
    return device->IsBridge();
}

std::pair<uint32_t, uint8_t>
NetworkOf(Ipv4Address address, Ipv4Mask mask)
{
    const uint32_t hostBits = mask.GetInverse();
    NS_ABORT_MSG_IF(hostBits & (hostBits + 1),
                    "BMLRP cannot announce " << address << " with the mask " << mask
                                             << ", whose ones are not all at the front");
    return {address.CombineMask(mask).Get(), mask.GetPrefixLength()};
}

} // namespace

Border::Border(const Ipv4RoutingProtocol* protocol)
    : m_protocol(protocol)
{
}

void
Border::SetIpv4(Ptr<Ipv4> ipv4)
{
    m_ipv4 = ipv4;
    m_table = ipv4 ? m_table : nullptr;
}

void
Border::Exclude(uint32_t interface)
{
    m_excluded.insert(interface);
}

void
Border::NoteNeighbour(uint32_t interface, Ipv4Address neighbour)
{
    m_neighbours[interface].insert(neighbour);
}

bool
Border::RunsOn(uint32_t interface) const
{
    return interface != LOOPBACK && m_ipv4->IsUp(interface) &&
           m_ipv4->GetNAddresses(interface) > 0 && m_excluded.count(interface) == 0;
}

// A device without ARP, such as a wire or LTE, has one other end, which may or may not run BMLRP.
bool
Border::IsAdHoc(uint32_t interface) const
{
    if (interface == LOOPBACK || interface >= m_ipv4->GetNInterfaces() ||
        m_excluded.count(interface) > 0)
    {
        return false;
    }
    const auto device = m_ipv4->GetNetDevice(interface);
    return device->NeedsArp() ? !IsLan(device) : m_neighbours.count(interface) > 0;
}

bool
Border::IsRadio(uint32_t interface) const
{
    return RunsOn(interface) && m_ipv4->GetNetDevice(interface)->NeedsArp() && IsAdHoc(interface);
}

bool
Border::IsInList() const
{
    return PeekPointer(m_ipv4->GetRoutingProtocol()) != m_protocol;
}

template <typename Test>
int32_t
Border::OnSubnet(Ipv4Address destination, Test test) const
{
    for (uint32_t i = 0; i < m_ipv4->GetNInterfaces(); ++i)
    {
        for (uint32_t j = 0; m_ipv4->IsUp(i) && j < m_ipv4->GetNAddresses(i); ++j)
        {
            const auto address = m_ipv4->GetAddress(i, j);
            if (address.GetMask().IsMatch(address.GetLocal(), destination) && test(i))
            {
                return i;
            }
        }
    }
    return -1;
}

// A radio's address comes before any other, as it is the one that a wired side routes back to.
int32_t
Border::SourceInterface(Ipv4Address destination) const
{
    int32_t best = OnSubnet(destination, [this](uint32_t i) { return RunsOn(i); });
    for (const bool radiosOnly : {true, false})
    {
        for (uint32_t i = 0; best < 0 && i < m_ipv4->GetNInterfaces(); ++i)
        {
            if (radiosOnly ? IsRadio(i) : RunsOn(i))
            {
                best = i;
            }
        }
    }
    return best;
}

std::vector<ffi::Prefix>
Border::Subnets() const
{
    std::vector<ffi::Prefix> subnets;
    for (uint32_t i = 0; i < m_ipv4->GetNInterfaces(); ++i)
    {
        const bool radio = IsRadio(i);
        for (uint32_t j = 0; radio && j < m_ipv4->GetNAddresses(i); ++j)
        {
            const auto address = m_ipv4->GetAddress(i, j);
            const auto length = static_cast<uint8_t>(address.GetMask().GetPrefixLength());
            subnets.push_back({address.GetLocal().Get(), length});
        }
    }
    return subnets;
}

Ptr<Ipv4Route>
Border::OtherRoute(const Ipv4Header& ip, Ptr<NetDevice> oif) const
{
    const auto list = DynamicCast<Ipv4ListRouting>(m_ipv4->GetRoutingProtocol());
    bool below = false;
    for (uint32_t i = 0; list && i < list->GetNRoutingProtocols(); ++i)
    {
        int16_t priority;
        Socket::SocketErrno error;
        const auto member = list->GetRoutingProtocol(i, priority);
        const auto route = below ? member->RouteOutput(nullptr, ip, oif, error) : nullptr;
        // A route to the loopback is a reactive protocol's way to say that it has none.
        if (route && route->GetOutputDevice() != m_ipv4->GetNetDevice(LOOPBACK))
        {
            return route;
        }
        below |= PeekPointer(member) == m_protocol;
    }
    return nullptr;
}

bool
Border::Claims(Ipv4Address destination, ffi::Location location, Ptr<NetDevice> oif) const
{
    const auto onSubnet = [&](auto test) { return OnSubnet(destination, test) >= 0; };
    const auto runsOn = [this](uint32_t i) { return RunsOn(i); };
    const auto isAdHoc = [this](uint32_t i) { return IsAdHoc(i); };
    const bool attached = onSubnet([](uint32_t) { return true; });
    if (attached && !oif && !onSubnet(runsOn) && (IsInList() || location != ffi::Location::Here))
    {
        return false;
    }
    if (location == ffi::Location::Node || !IsInList())
    {
        return true;
    }
    Ipv4Header ip;
    ip.SetDestination(destination);
    if (location == ffi::Location::Here)
    {
        return !ExitRoute(ip); // To be dropped, where another member would send it back in.
    }
    const bool onRadio = onSubnet(isAdHoc);
    if ((location == ffi::Location::Gateway && (onRadio || !attached)) ||
        (location == ffi::Location::Subnet && !onRadio))
    {
        return true;
    }
    // Static routing takes a whole subnet to be one hop away, which does not hold for a radio's.
    const auto other = OtherRoute(ip, oif);
    return !other || (onRadio && other->GetGateway() == Ipv4Address::GetAny() &&
                      IsAdHoc(m_ipv4->GetInterfaceForDevice(other->GetOutputDevice())));
}

Ptr<Ipv4Route>
Border::ExitRoute(const Ipv4Header& ip) const
{
    const auto destination = ip.GetDestination();
    auto route = OtherRoute(ip, nullptr);
    const int32_t attached = OnSubnet(destination, [this](uint32_t i) { return !IsAdHoc(i); });
    if (!route && attached >= 0)
    {
        route = MakeRoute(ip.GetSource(), destination, destination, m_ipv4->GetNetDevice(attached));
    }
    if (!route)
    {
        return nullptr;
    }
    const uint32_t interface = m_ipv4->GetInterfaceForDevice(route->GetOutputDevice());
    const auto neighbours = m_neighbours.find(interface);
    const bool toNeighbour =
        neighbours != m_neighbours.end() && neighbours->second.count(route->GetGateway()) > 0;
    return IsAdHoc(interface) || (toNeighbour && RunsOn(interface)) ? nullptr : route;
}

void
Border::Associate(Ipv4Address network, Ipv4Mask mask, bool on)
{
    (on ? m_added : m_removed).insert(NetworkOf(network, mask));
    (on ? m_removed : m_added).erase(NetworkOf(network, mask));
}

void
Border::Associate(Ptr<Ipv4StaticRouting> table)
{
    m_table = table;
    m_removed.clear();
}

bool
Border::IsCutOff() const
{
    bool any = false;
    for (uint32_t i = 1; i < m_ipv4->GetNInterfaces(); ++i)
    {
        if (!IsAdHoc(i) && m_ipv4->IsUp(i))
        {
            return false;
        }
        any |= !IsAdHoc(i);
    }
    return any;
}

std::vector<ffi::Prefix>
Border::Associations() const
{
    if ((m_added.empty() && !m_table) || IsCutOff())
    {
        return {};
    }
    auto networks = m_added;
    for (uint32_t i = 0; m_table && i < m_table->GetNRoutes(); ++i)
    {
        const auto route = m_table->GetRoute(i);
        const uint32_t interface = route.GetInterface();
        if (interface != LOOPBACK && interface < m_ipv4->GetNInterfaces() &&
            m_ipv4->IsUp(interface) && !IsAdHoc(interface) && !route.GetDest().IsMulticast())
        {
            networks.insert(NetworkOf(route.GetDestNetwork(), route.GetDestNetworkMask()));
        }
    }
    std::vector<ffi::Prefix> prefixes;
    for (const auto& network : networks)
    {
        if (m_removed.count(network) == 0)
        {
            prefixes.push_back({network.first, network.second});
        }
    }
    return prefixes;
}

} // namespace ns3::bmlrp
