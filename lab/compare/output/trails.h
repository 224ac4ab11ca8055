// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_TRAILS_H
#define BMLRP_COMPARE_TRAILS_H

#include "../world/world.h"

#include "ns3/mac48-address.h"

#include <map>
#include <memory>
#include <set>

namespace compare
{

/// Follows each packet of the traffic from radio to radio. It changes nothing in the run.
class Trails
{
  public:
    /// A packet has got over a link.
    struct Hop
    {
        double time;
        uint32_t from;
        uint32_t to;
        bool upper; ///< Whether BMLRP chose it by a level above 0.
    };

    /// What is known of one packet.
    struct Trail
    {
        std::vector<Hop> hops; ///< Of all copies and fragments, in order of time.
        /// For each node, those that it has sent the packet to in vain since it got it.
        std::map<uint32_t, std::set<uint32_t>> unreached;
        /// For each addressee, the node that last sent the packet to it.
        std::map<uint32_t, uint32_t> senders;
        /// The nodes that last chose its next hop by a level above 0.
        std::set<uint32_t> upper;
    };

    /// Starts to listen. The simulation must not run on after this is gone.
    explicit Trails(const World& world);
    ~Trails();

    /// Empty for a packet that was never on the air.
    const Trail& Of(uint32_t number) const;

  private:
    struct Post;

    std::map<ns3::Mac48Address, uint32_t> m_owners; ///< The node of each radio.
    std::map<uint32_t, Trail> m_trails;             ///< By number.
    std::vector<std::unique_ptr<Post>> m_posts;     ///< The listeners, by node.
};

} // namespace compare

#endif
