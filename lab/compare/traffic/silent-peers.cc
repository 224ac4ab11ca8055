// SPDX-License-Identifier: MIT

#include "silent-peers.h"

#include "../../meter/marks.h"

#include "ns3/dsr-routing.h"

#ifdef COMPARE_HAS_MESH
#include "ns3/mesh-l2-routing-protocol.h"
#include "ns3/mesh-point-device.h"
#include "ns3/uinteger.h"
#endif

namespace compare
{

using namespace ns3;

namespace
{

#ifdef COMPARE_HAS_MESH

/// Stands between a mesh point and its HWMP, and passes on all that a selfish node does not drop.
class HwmpWatch : public MeshL2RoutingProtocol
{
  public:
    /// For the protocol that `point` has now.
    HwmpWatch(Ptr<MeshPointDevice> point,
              uint32_t node,
              LossTracker* tracker,
              SelfishNodes* selfish)
        : m_hwmp(point->GetRoutingProtocol()),
          m_node(node),
          m_tracker(tracker),
          m_selfish(selfish)
    {
        SetMeshPoint(point);
        m_hwmp->GetAttribute("MaxTtl", m_maxTtl);
    }

    bool RequestRoute(uint32_t interface,
                      const Mac48Address from,
                      const Mac48Address to,
                      Ptr<const Packet> packet,
                      uint16_t protocol,
                      RouteReplyCallback reply) override
    {
        m_reply = reply;
        m_tracker->Note(m_node, *packet, reason::AWAITING_ROUTE);
        const auto replied = MakeCallback(&HwmpWatch::Replied, this);
        const bool taken = m_hwmp->RequestRoute(interface, from, to, packet, protocol, replied);
        if (!taken)
        {
            // Only a source lets packets wait.
            m_tracker->Note(m_node,
                            *packet,
                            interface == m_mp->GetIfIndex()        ? reason::QUEUE_FULL
                            : HopsSoFar(*packet) >= m_maxTtl.Get() ? reason::TTL_EXPIRED
                                                                   : reason::NO_ROUTE);
        }
        return taken;
    }

    bool RemoveRoutingStuff(uint32_t interface,
                            const Mac48Address from,
                            const Mac48Address to,
                            Ptr<Packet> packet,
                            uint16_t& protocol) override
    {
        return m_hwmp->RemoveRoutingStuff(interface, from, to, packet, protocol);
    }

  private:
    /// HWMP has found a path for a packet, or has given up.
    void Replied(bool found,
                 Ptr<Packet> packet,
                 Mac48Address from,
                 Mac48Address to,
                 uint16_t protocol,
                 uint32_t interface)
    {
        if (!found)
        {
            m_tracker->Note(m_node, *packet, reason::NO_ROUTE);
        }
        else if (m_selfish->Drops(m_node, *packet))
        {
            return;
        }
        m_reply(found, packet, from, to, protocol, interface);
    }

    Ptr<MeshL2RoutingProtocol> m_hwmp; ///< Does the work.
    uint32_t m_node;                   ///< This node's number.
    LossTracker* m_tracker;            ///< Is told.
    SelfishNodes* m_selfish;           ///< Is asked.
    UintegerValue m_maxTtl;            ///< The hops after which HWMP drops a packet.
    RouteReplyCallback m_reply;        ///< The mesh point's, which is always the same.
};

#endif

/**
 * DSR sends a packet with a route at once, unless its maintenance buffer refuses it. It does so
 * while the flow's previous packet waits for its acknowledgement.
 */
AfterSending
WatchDsr(const World& world, LossTracker& tracker)
{
    static constexpr std::string_view REFUSED = "maintenance-buffer";
    tracker.ExplainSilence(REFUSED);
    return [&](uint32_t number, Pair pair) {
        if (!tracker.HasSeen(number))
        {
            // DSR has just asked the same, so this changes nothing in its cache.
            dsr::DsrRouteCacheEntry route;
            const auto dsr = world.nodes.Get(pair.from)->GetObject<dsr::DsrRouting>();
            const bool known = dsr->LookupRoute(world.AddressOf(pair.to), route);
            const Packet packet(1);
            Mark(packet, number);
            tracker.Note(pair.from, packet, known ? REFUSED : reason::ROUTE_QUEUE);
        }
    };
}

} // namespace

AfterSending
WatchSilentPeers(const Options& o,
                 const World& world,
                 LossTracker& tracker,
                 [[maybe_unused]] SelfishNodes& selfish)
{
#ifdef COMPARE_HAS_MESH
    for (uint32_t i = 0; i < world.devices.GetN(); ++i)
    {
        if (const auto point = DynamicCast<MeshPointDevice>(world.devices.Get(i)))
        {
            point->SetRoutingProtocol(CreateObject<HwmpWatch>(point, i, &tracker, &selfish));
        }
    }
#endif
    return o.protocol == "dsr" ? WatchDsr(world, tracker) : [](uint32_t, Pair) {};
}

} // namespace compare
