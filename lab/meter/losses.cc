// SPDX-License-Identifier: MIT

#include "losses.h"

#include "marks.h"
#include "radios.h"

#include "ns3/arp-cache.h"
#include "ns3/arp-l3-protocol.h"
#include "ns3/bmlrp-routing-protocol.h"
#include "ns3/frame-exchange-manager.h"
#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/queue-disc.h"
#include "ns3/simulator.h"
#include "ns3/traffic-control-layer.h"
#include "ns3/wifi-mac-queue.h"

// It brings the MAC with queues, whatever its name in this version.
#include "ns3/adhoc-wifi-mac.h"

#include <set>

namespace ns3::bmlrp::meter
{

using namespace reason;

namespace
{

using Frame = compat::DroppedFrame<FrameExchangeManager::DroppedMpdu>::Type;
using Mac = compat::MacWithQueues<WifiMac>::Type;

constexpr uint32_t LOOPBACK = 0;
constexpr std::string_view MAC_QUEUE_FULL = "mac-queue-full";

/// A copy of a text that lasts as long as the program.
std::string_view
Lasting(const std::string& text)
{
    static std::set<std::string> texts;
    return *texts.insert(text).first;
}

} // namespace

template <typename Visit>
void
LossTracker::Each(const Packet& packet, Visit visit)
{
    m_trails.resize(m_ledger.Fates().size());
    for (const uint32_t number : NumbersOf(packet))
    {
        if (number < m_trails.size() && m_ledger.Fates()[number].copies == 0)
        {
            const Pair ends = m_ledger.Flows()[m_ledger.Fates()[number].sending.flow].pair;
            Trail& trail = m_trails[number];
            trail.last.node = trail.last.reason.empty() ? ends.from : trail.last.node;
            visit(trail, ends);
        }
    }
}

/// The listeners of one node.
struct LossTracker::Post
{
    LossTracker& tracker;
    uint32_t node;
    Ptr<Node> host;
    bool isBmlrp = false;               ///< It takes failed frames back, and names all its drops.
    bool isMesh = false;                ///< Whether it relays below IP.
    std::optional<Time> aodvQueueTime;  ///< How long AODV lets a packet wait, if that runs here.
    std::string_view silence = UNKNOWN; ///< What became of a packet that came and never left.
    Time deferredAt = Time::Min();      ///< When a packet last began to wait for a route.

    Post(LossTracker& owner, uint32_t index, Ptr<Node> watched)
        : tracker(owner),
          node(index),
          host(watched)
    {
        isBmlrp = static_cast<bool>(host->GetObject<RoutingProtocol>());
        silence = isBmlrp ? AWAITING_ROUTE : UNKNOWN;
        // By name, since this library does not link AODV's.
        if (TypeId aodv; TypeId::LookupByNameFailSafe("ns3::aodv::RoutingProtocol", &aodv))
        {
            if (const auto routing = host->GetObject<Ipv4RoutingProtocol>(aodv))
            {
                TimeValue limit;
                routing->GetAttribute("MaxQueueTime", limit);
                aodvQueueTime = limit.Get();
            }
        }
        ListenToIp();
        for (const auto& radio : RadiosOf(NodeContainer(host)))
        {
            ListenToRadio(radio);
        }
    }

    template <typename Listener>
    void Listen(Ptr<Object> source, const char* name, Listener listener)
    {
        NS_ABORT_UNLESS(source->TraceConnectWithoutContext(name, MakeCallback(listener, this)));
    }

    void ListenToIp()
    {
        const auto ip = host->GetObject<Ipv4L3Protocol>();
        const auto control = host->GetObject<TrafficControlLayer>();
        Listen(ip, "SendOutgoing", &Post::IpSends);
        Listen(ip, "Tx", &Post::IpTransmits);
        Listen(ip, "Rx", &Post::IpReceives);
        Listen(ip, "LocalDeliver", &Post::IpDelivers);
        Listen(ip, "Drop", &Post::IpDrops);
        Listen(host->GetObject<ArpL3Protocol>(), "Drop", &Post::ArpRefuses);
        // Older versions lack this one.
        control->TraceConnectWithoutContext("TcDrop", MakeCallback(&Post::DeviceIsFull, this));
        for (uint32_t i = 0; i < ip->GetNInterfaces(); ++i)
        {
            if (const auto cache = ip->GetInterface(i)->GetArpCache())
            {
                Listen(cache, "Drop", &Post::ArpGivesUp);
            }
            if (const auto disc = control->GetRootQueueDiscOnDevice(ip->GetNetDevice(i)))
            {
                Listen(disc, "Drop", &Post::DiscDrops);
            }
        }
        if (isBmlrp)
        {
            Listen(host->GetObject<RoutingProtocol>(), "Drop", &Post::BmlrpDrops);
        }
    }

    void ListenToRadio(Ptr<WifiNetDevice> radio)
    {
        const auto mac = DynamicCast<Mac>(radio->GetMac());
        Listen(mac, "MacTx", &Post::MacIsOffered);
        Listen(mac, "AckedMpdu", &Post::MacIsAnswered);
        Listen(mac, "DroppedMpdu", &Post::MacDrops);
        for (const auto category : mac->GetQosSupported() ? std::vector{AC_BE, AC_BK, AC_VI, AC_VO}
                                                          : std::vector{AC_BE_NQOS})
        {
            Listen(mac->GetTxopQueue(category), "Enqueue", &Post::MacEnqueues);
            Listen(mac->GetTxopQueue(category), "Dequeue", &Post::MacDequeues);
        }
        if (!CarriesIp(radio))
        {
            isMesh = true;
            Listen(mac, "MacPromiscRx", &Post::MeshReceives);
        }
    }

    Loss Here(std::string_view reason) const
    {
        return {reason, Now().GetSeconds(), node};
    }

    void Note(const Packet& packet, std::string_view reason)
    {
        tracker.Note(node, packet, reason);
    }

    void Drop(const Packet& packet, std::string_view reason)
    {
        tracker.Each(packet, [&](Trail& trail, Pair) { trail.drop = Here(reason); });
        Note(packet, reason);
    }

    /// A drop below IP, where a radio that is off causes all kinds.
    void LinkDrop(const Packet& packet, std::string_view reason)
    {
        Drop(packet, IsOff(host) ? RADIO_OFF : reason);
    }

    void Arrive(const Packet& packet, bool isFragment)
    {
        tracker.Each(packet, [&](Trail& trail, Pair ends) {
            const uint32_t hops = HopsSoFar(packet);
            if (hops > trail.hops || (hops == trail.hops && trail.last.node != node))
            {
                // AODV, DSDV and OLSR discard their own packets without a word.
                trail.last = Here(node == ends.from && silence == UNKNOWN ? "loop" : silence);
                trail.hops = hops;
            }
            trail.inPieces |= isFragment;
        });
    }

    void IpSends(const Ipv4Header& ip, Ptr<const Packet> packet, uint32_t)
    {
        if (IsTransport(ip))
        {
            // TCP may be sending it again.
            tracker.Each(*packet, [&](Trail& trail, Pair) { trail = {Here(UNKNOWN), {}}; });
        }
    }

    void IpTransmits(Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t interface)
    {
        if (interface != LOOPBACK)
        {
            return Note(*packet, UNDER_WAY);
        }
        deferredAt = Now();
        Note(*packet, isBmlrp || aodvQueueTime ? AWAITING_ROUTE : ROUTE_QUEUE);
    }

    void IpReceives(Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t interface)
    {
        if (Ipv4Header ip; interface != LOOPBACK && NumberOf(*packet) && packet->PeekHeader(ip) > 0)
        {
            Arrive(*packet, !ip.IsLastFragment() || ip.GetFragmentOffset() > 0);
        }
    }

    void IpDelivers(const Ipv4Header& ip, Ptr<const Packet> packet, uint32_t)
    {
        if (IsTransport(ip))
        {
            Drop(*packet, "no-socket");
        }
    }

    void IpDrops(const Ipv4Header&,
                 Ptr<const Packet> packet,
                 Ipv4L3Protocol::DropReason why,
                 Ptr<Ipv4>,
                 uint32_t)
    {
        switch (why)
        {
        case Ipv4L3Protocol::DROP_TTL_EXPIRED:
            return Drop(*packet, TTL_EXPIRED);
        case Ipv4L3Protocol::DROP_NO_ROUTE:
            return Drop(*packet, NO_ROUTE);
        case Ipv4L3Protocol::DROP_ROUTE_ERROR:
            return isBmlrp ? void() : Drop(*packet, IsPushedOut(*packet) ? QUEUE_FULL : NO_ROUTE);
        case Ipv4L3Protocol::DROP_INTERFACE_DOWN:
            return Drop(*packet, "interface-down");
        case Ipv4L3Protocol::DROP_BAD_CHECKSUM:
            return Drop(*packet, "malformed");
        case Ipv4L3Protocol::DROP_FRAGMENT_TIMEOUT:
            return Note(*packet, "fragment-timeout");
        default:
            return;
        }
    }

    /// Whether AODV, which gives one error for all, drops this packet early as another comes.
    bool IsPushedOut(const Packet& packet)
    {
        bool early = false;
        if (aodvQueueTime && deferredAt == Now())
        {
            tracker.Each(packet, [&](Trail& trail, Pair) {
                early = Now() - Seconds(trail.last.time) <= *aodvQueueTime;
            });
        }
        return early;
    }

    void BmlrpDrops(const Ipv4Header&, Ptr<const Packet> packet, const std::string& why)
    {
        // The same event has the same name under every protocol.
        Drop(*packet, IsOff(host) ? RADIO_OFF : why == "link-failure" ? RETRY_LIMIT : Lasting(why));
    }

    void ArpRefuses(Ptr<const Packet> packet)
    {
        LinkDrop(*packet, "arp-refused");
    }

    void ArpGivesUp(Ptr<const Packet> packet)
    {
        LinkDrop(*packet, "arp-timeout");
    }

    void DiscDrops(Ptr<const QueueDiscItem> item)
    {
        LinkDrop(*item->GetPacket(), "queue-disc");
    }

    void DeviceIsFull(Ptr<const Packet> packet)
    {
        LinkDrop(*packet, MAC_QUEUE_FULL);
    }

    void MeshReceives(Ptr<const Packet> packet)
    {
        Arrive(*packet, false);
    }

    void MacIsOffered(Ptr<const Packet> packet)
    {
        Note(*packet, NO_LINK);
    }

    void MacEnqueues(Ptr<const Frame> frame)
    {
        Note(*frame->GetPacket(), UNDER_WAY);
    }

    /// Another trace source, before or after this one, says why, unless the radio went off.
    void MacDequeues(Ptr<const Frame> frame)
    {
        tracker.Each(*frame->GetPacket(), [&](Trail& trail, Pair) {
            if (trail.last.node == node && trail.last.reason == UNDER_WAY)
            {
                trail.last = Here(IsOff(host) ? RADIO_OFF : UNKNOWN);
            }
        });
    }

    /// A packet that is still with this node was acknowledged, but the receiver's MAC kept it.
    void MacIsAnswered(Ptr<const Frame> frame)
    {
        Note(*frame->GetPacket(), isMesh ? NO_LINK : "not-passed-up");
    }

    /// BMLRP takes a failed frame back, unless that is lost already: ns-3.37 lets one expire
    /// during its last try, and reports both.
    void HandBack(const Packet& packet)
    {
        tracker.Each(packet, [&](Trail& trail, Pair) {
            if (trail.last.node == node && trail.last.reason != trail.drop.reason)
            {
                trail.last = Here(AWAITING_ROUTE);
            }
        });
    }

    void MacDrops(WifiMacDropReason why, Ptr<const Frame> frame)
    {
        const Packet& packet = *frame->GetPacket();
        switch (why)
        {
        case WIFI_MAC_DROP_FAILED_ENQUEUE:
            return LinkDrop(packet, MAC_QUEUE_FULL);
        case WIFI_MAC_DROP_EXPIRED_LIFETIME:
            return LinkDrop(packet, "mac-queue-timeout");
        case WIFI_MAC_DROP_REACHED_RETRY_LIMIT:
            return isBmlrp ? HandBack(packet) : LinkDrop(packet, RETRY_LIMIT);
        default:
            return LinkDrop(packet, "block-ack-window");
        }
    }
};

LossTracker::LossTracker(const NodeContainer& nodes, const Ledger& ledger)
    : m_ledger(ledger)
{
    for (uint32_t i = 0; i < nodes.GetN(); ++i)
    {
        m_posts.push_back(std::make_unique<Post>(*this, i, nodes.Get(i)));
    }
}

LossTracker::~LossTracker() = default;

void
LossTracker::Note(uint32_t node, const Packet& packet, std::string_view reason)
{
    Each(packet, [&](Trail& trail, Pair) {
        if (trail.last.node == node)
        {
            trail.last = m_posts[node]->Here(reason);
        }
    });
}

void
LossTracker::ExplainSilence(std::string_view reason)
{
    for (const auto& post : m_posts)
    {
        post->silence = reason;
    }
}

bool
LossTracker::HasSeen(uint32_t number) const
{
    return number < m_trails.size() && !m_trails[number].last.reason.empty();
}

void
LossTracker::Explain(Ledger& ledger) const
{
    for (uint32_t number = 0; number < ledger.Fates().size(); ++number)
    {
        const Fate& fate = ledger.Fates()[number];
        if (fate.copies > 0)
        {
            continue;
        }
        const Pair ends = ledger.Flows()[fate.sending.flow].pair;
        if (!HasSeen(number))
        {
            // A socket refuses a datagram before IP sees it.
            ledger.Lost(number, {NO_ROUTE, fate.sending.time, ends.from});
            continue;
        }
        const Trail& trail = m_trails[number];
        Loss loss = trail.last;
        const bool incomplete = trail.inPieces && loss.node == ends.to;
        if (incomplete && !trail.drop.reason.empty())
        {
            loss = trail.drop;
        }
        else if (incomplete && loss.reason == m_posts[loss.node]->silence)
        {
            loss.reason = UNDER_WAY;
        }
        else if (loss.reason == UNDER_WAY && IsOff(m_posts[loss.node]->host))
        {
            loss.reason = RADIO_OFF;
        }
        ledger.Lost(number, loss);
    }
}

} // namespace ns3::bmlrp::meter
