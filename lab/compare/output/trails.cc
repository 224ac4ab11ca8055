// SPDX-License-Identifier: MIT

#include "trails.h"

#include "../../meter/marks.h"
#include "../../meter/radios.h"

#include "ns3/bmlrp-routing-protocol.h"
#include "ns3/simulator.h"
#include "ns3/wifi-mac-header.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

namespace compare
{

using namespace ns3;

/// The addressee of a broadcast.
constexpr uint32_t EVERYONE = UINT32_MAX;

/// The listeners of one node.
struct Trails::Post
{
    Trails& owner;
    uint32_t node;
    /// Null under other protocols. No Ptr, which would keep it beyond the simulation.
    bmlrp::RoutingProtocol* routing;
    bmlrp::Stats counted; ///< When BMLRP last handed over or dropped a packet.
    bool upper = false;   ///< Whether all the hops that it then counted were of upper levels.

    Post(Trails& trails, uint32_t index, Ptr<WifiNetDevice> radio)
        : owner(trails),
          node(index),
          routing(PeekPointer(radio->GetNode()->GetObject<bmlrp::RoutingProtocol>()))
    {
        Listen(*radio->GetPhy(), "PhyTxBegin", &Post::Sends);
        // To its radio, what a mesh point relays is for another host.
        Listen(*radio->GetMac(), CarriesIp(radio) ? "MacRx" : "MacPromiscRx", &Post::Receives);
        if (routing)
        {
            Listen(*routing, "TxData", &Post::HandsOver);
            Listen(*routing, "Drop", &Post::Drops);
        }
    }

    template <typename Listener>
    void Listen(Object& source, const char* name, Listener listener)
    {
        NS_ABORT_UNLESS(source.TraceConnectWithoutContext(name, MakeCallback(listener, this)));
    }

    /// Calls `visit` with the trail of each measured packet that has bytes in `packet`.
    template <typename Visit>
    void Each(const Packet& packet, Visit visit)
    {
        for (const uint32_t number : NumbersOf(packet))
        {
            if (number < UNMEASURED)
            {
                visit(owner.m_trails[number]);
            }
        }
    }

    /// BMLRP counts all the hops that it chooses at once, before it hands over the first.
    void ReadCounters()
    {
        const bmlrp::Stats now = routing->GetStats();
        if (const uint64_t hops = now.dataHops - counted.dataHops; hops > 0)
        {
            upper = now.upperLevelHops - counted.upperLevelHops == hops;
        }
        counted = now;
    }

    void HandsOver(Ptr<const Packet> packet, uint32_t, uint32_t)
    {
        ReadCounters();
        Each(*packet, [&](Trail& trail) {
            trail.upper.erase(node);
            if (upper)
            {
                trail.upper.insert(node);
            }
        });
    }

    /// A packet may be dropped after its hop was counted, which must not pass for the next one's.
    void Drops(const Ipv4Header&, Ptr<const Packet>, const std::string&)
    {
        ReadCounters();
    }

    void Sends(Ptr<const Packet> frame, double)
    {
        Each(*frame, [&](Trail& trail) {
            WifiMacHeader mac;
            frame->PeekHeader(mac);
            if (const auto to = owner.m_owners.find(mac.GetAddr1()); to != owner.m_owners.end())
            {
                trail.senders[to->second] = node;
                trail.unreached[node].insert(to->second);
            }
            else
            {
                trail.senders = {{EVERYONE, node}};
            }
        });
    }

    void Receives(Ptr<const Packet> packet)
    {
        Each(*packet, [&](Trail& trail) {
            const auto sender = trail.senders.find(trail.senders.count(node) ? node : EVERYONE);
            if (sender != trail.senders.end() && sender->second != node)
            {
                const uint32_t from = sender->second;
                trail.hops.push_back({Now().GetSeconds(), from, node, trail.upper.count(from) > 0});
                trail.unreached.erase(from);
                trail.unreached.erase(node);
            }
        });
    }
};

Trails::Trails(const World& world)
{
    for (uint32_t node = 0; node < world.radios.GetN(); ++node)
    {
        const auto radio = DynamicCast<WifiNetDevice>(world.radios.Get(node));
        m_owners[Mac48Address::ConvertFrom(radio->GetAddress())] = node;
        m_posts.push_back(std::make_unique<Post>(*this, node, radio));
    }
}

Trails::~Trails() = default;

const Trails::Trail&
Trails::Of(uint32_t number) const
{
    static const Trail none;
    const auto found = m_trails.find(number);
    return found == m_trails.end() ? none : found->second;
}

} // namespace compare
