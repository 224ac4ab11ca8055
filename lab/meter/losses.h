// SPDX-License-Identifier: MIT

#ifndef BMLRP_METER_LOSSES_H
#define BMLRP_METER_LOSSES_H

#include "ledger.h"

#include "ns3/node-container.h"
#include "ns3/packet.h"

#include <memory>

namespace ns3::bmlrp::meter
{

/// The reasons that are given in more than one place. docs/reference/metrics.md lists all.
namespace reason
{
constexpr std::string_view AWAITING_ROUTE = "awaiting-route";
constexpr std::string_view NO_LINK = "no-link";
constexpr std::string_view NO_ROUTE = "no-route";
constexpr std::string_view QUEUE_FULL = "queue-full";
constexpr std::string_view RADIO_OFF = "radio-off";
constexpr std::string_view RETRY_LIMIT = "retry-limit";
constexpr std::string_view ROUTE_QUEUE = "route-queue";
constexpr std::string_view SELFISH = "selfish";
constexpr std::string_view TTL_EXPIRED = "ttl-expired";
constexpr std::string_view UNDER_WAY = "still-under-way";
constexpr std::string_view UNKNOWN = "unknown";
} // namespace reason

/**
 * Follows each packet of the traffic through ns-3's trace sources, to tell why it did not arrive.
 *
 * A packet is with the node that its farthest copy has reached, so a sender that gives up for want
 * of acknowledgements has lost nothing. Each step at that node notes what the reason will be if
 * nothing more is heard. It schedules nothing and draws nothing, so the run stays the same.
 */
class LossTracker
{
  public:
    /// Starts to listen for the ledger's packets. The simulation must not run on after this is
    /// gone.
    LossTracker(const NodeContainer& nodes, const Ledger& ledger);
    ~LossTracker();

    /// Notes a step that no trace source shows, if the packet is with `node`.
    void Note(uint32_t node, const Packet& packet, std::string_view reason);

    /// Names the only place where the nodes' protocol can lose a packet that it should pass on.
    void ExplainSilence(std::string_view reason);

    /// Whether anything has been noted of a packet.
    bool HasSeen(uint32_t number) const;

    /// Enters a loss for each packet that has not arrived by now.
    void Explain(Ledger& ledger) const;

  private:
    struct Post;

    /// What is known of one packet.
    struct Trail
    {
        Loss last;             ///< At the node that it is with. No reason before its first step.
        Loss drop;             ///< The last of any copy or fragment, at any node.
        uint32_t hops = 0;     ///< To that node.
        bool inPieces = false; ///< Whether it came there as IP fragments.
    };

    /// Calls `visit` with the trail and the ends of each packet that has bytes in `packet`.
    template <typename Visit>
    void Each(const Packet& packet, Visit visit);

    const Ledger& m_ledger;                     ///< Knows each packet's ends.
    std::vector<Trail> m_trails;                ///< By number.
    std::vector<std::unique_ptr<Post>> m_posts; ///< The listeners, by node.
};

} // namespace ns3::bmlrp::meter

#endif
