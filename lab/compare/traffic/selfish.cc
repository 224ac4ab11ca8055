// SPDX-License-Identifier: MIT

#include "selfish.h"

#include "../../meter/marks.h"
#include "../world/draws.h"

#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/queue-item.h"
#include "ns3/traffic-control-layer.h"

namespace compare
{

using namespace ns3;

namespace
{

/// Stands between an IP interface and the node's traffic control.
class Filter : public TrafficControlLayer
{
  public:
    /// For a selfish node.
    Filter(SelfishNodes* selfish, Ptr<Node> node)
        : m_selfish(selfish),
          m_node(node->GetId()),
          m_below(PeekPointer(node->GetObject<TrafficControlLayer>()))
    {
    }

    void Send(Ptr<NetDevice> device, Ptr<QueueDiscItem> item) override
    {
        if (!m_selfish->Drops(m_node, *item->GetPacket()))
        {
            m_below->Send(device, item);
        }
    }

  private:
    SelfishNodes* m_selfish;      ///< Decides.
    uint32_t m_node;              ///< This node's number.
    TrafficControlLayer* m_below; ///< The node owns it.
};

} // namespace

SelfishNodes::SelfishNodes(const Options& o,
                           const World& world,
                           const Ledger& ledger,
                           LossTracker& tracker)
    : m_options(o),
      m_ledger(ledger),
      m_tracker(tracker)
{
    for (uint32_t node = 0; node < o.nodes; ++node)
    {
        if (o.selfish.Has(node))
        {
            m_nodes[node].random = Stream(Draw::DROPS, node);
            const auto [ip, interface] = world.interfaces.Get(node);
            const auto filter = CreateObject<Filter>(this, world.nodes.Get(node));
            DynamicCast<Ipv4L3Protocol>(ip)->GetInterface(interface)->SetTrafficControl(filter);
        }
    }
}

bool
SelfishNodes::Drops(uint32_t node, const Packet& packet)
{
    const auto selfish = m_nodes.find(node);
    const uint32_t number =
        selfish == m_nodes.end() ? UNMEASURED : NumberOf(packet).value_or(UNMEASURED);
    if (number >= UNMEASURED ||
        m_ledger.Flows()[m_ledger.Fates()[number].sending.flow].pair.from == node)
    {
        return false;
    }
    auto& [random, decided] = selfish->second;
    bool drops = random->GetValue(0, 1) < m_options.selfishDrop;
    // A segment that TCP sends again keeps its number, and gets another chance.
    if (m_options.traffic != "tcp")
    {
        drops = decided.try_emplace(number, drops).first->second;
    }
    if (drops)
    {
        m_tracker.Note(node, packet, reason::SELFISH);
    }
    return drops;
}

} // namespace compare
