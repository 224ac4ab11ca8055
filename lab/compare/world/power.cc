// SPDX-License-Identifier: MIT

#include "power.h"

#include "ns3/aodv-routing-protocol.h"
#include "ns3/arp-cache.h"
#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/simulator.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

namespace compare
{

using namespace ns3;

namespace
{

/// ns-3's AODV stops its hellos with its last interface, and has no public way to start them again.
void ResumeHellos(aodv::RoutingProtocol& aodv);

/// Defines that. An explicit instantiation may name a private member.
template <auto Expire>
struct HelloTimer
{
    friend void ResumeHellos(aodv::RoutingProtocol& aodv)
    {
        (aodv.*Expire)();
    }
};

template struct HelloTimer<&aodv::RoutingProtocol::HelloTimerExpire>;

/// One node's radio, and the IP interface above it.
struct Switch
{
    Ptr<WifiPhy> phy;
    Ptr<Ipv4L3Protocol> ip;
    uint32_t interface;
    uint32_t nodes; ///< In the world.
    const Track* track;
};

/// Whether the lifetime that begins at `on` has not been cut short, as by an empty battery.
bool
IsDue(const Switch& node, double on)
{
    return Seconds(std::min(node.track->OnUntil(on), on + 1)) > Now();
}

void
Resume(Switch node, double on)
{
    if (IsDue(node, on))
    {
        node.phy->ResumeFromOff();
    }
}

/// Keeps the permanent entries, which are configuration, and those that hold packets.
void
ForgetArp(const Switch& node)
{
    const auto cache = node.ip->GetInterface(node.interface)->GetArpCache();
    const Ipv4InterfaceAddress own = node.ip->GetAddress(node.interface, 0);
    for (uint32_t host = 1; host <= node.nodes; ++host)
    {
        auto* entry =
            cache->Lookup(Ipv4Address(own.GetLocal().CombineMask(own.GetMask()).Get() + host));
        if (entry && (entry->IsAlive() || entry->IsDead()))
        {
            cache->Remove(entry);
        }
    }
}

void
ComeUp(Switch node, double on)
{
    Resume(node, on);
    node.ip->SetUp(node.interface);
    if (const auto aodv = node.ip->GetObject<aodv::RoutingProtocol>();
        aodv && aodv->GetHelloEnable())
    {
        ResumeHellos(*aodv);
    }
}

/**
 * Takes the interface down and up again, which is how ns-3 tells any protocol to start afresh.
 *
 * It is not down for the whole outage, since DSDV would then never send an update again.
 */
void
Restart(Switch node, double on)
{
    if (IsDue(node, on))
    {
        node.ip->SetDown(node.interface);
        ForgetArp(node);
        // After whatever the protocol has just scheduled.
        Simulator::ScheduleNow(&ComeUp, node, on);
    }
}

} // namespace

void
FollowLifetimes(const World& world, uint32_t node, const Track& track, double end)
{
    const auto [ip, interface] = world.interfaces.Get(node);
    const auto phy = DynamicCast<WifiNetDevice>(world.radios.Get(node))->GetPhy();
    const Switch state{phy, DynamicCast<Ipv4L3Protocol>(ip), interface, world.nodes.GetN(), &track};
    const auto at = [&](double time, auto... action) {
        if (time < end)
        {
            Simulator::ScheduleWithContext(node, Seconds(time), action...);
        }
    };
    if (!track.IsOn(0))
    {
        at(0, &SwitchOff, phy);
    }
    for (const auto& [on, off] : track.Lifetimes())
    {
        if (on > 0)
        {
            at(on, track.Restarts() ? &Restart : &Resume, state, on);
        }
        at(off, &SwitchOff, phy);
    }
}

void
SwitchOff(Ptr<WifiPhy> phy)
{
    if (!phy->IsStateOff())
    {
        phy->SetOffMode();
    }
}

} // namespace compare
