// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_SELFISH_H
#define BMLRP_COMPARE_SELFISH_H

#include "../../meter/losses.h"
#include "../world/world.h"

#include "ns3/random-variable-stream.h"

namespace compare
{

/**
 * Has the selfish nodes drop the data that they relay, just before it would reach their radios.
 *
 * So their protocols route each packet as usual, and are told nothing.
 */
class SelfishNodes
{
  public:
    /// Starts to filter below IP. The simulation must not run on after this is gone.
    SelfishNodes(const Options& options,
                 const World& world,
                 const Ledger& ledger,
                 LossTracker& tracker);

    /// Whether `node` drops a packet that it is about to send. If so, the loss is noted.
    bool Drops(uint32_t node, const ns3::Packet& packet);

  private:
    /// One of them.
    struct Node
    {
        ns3::Ptr<ns3::UniformRandomVariable> random;
        std::map<uint32_t, bool>
            decided; ///< By datagram, so that fragments and repeats share a fate.
    };

    const Options& m_options;         ///< The run's.
    const Ledger& m_ledger;           ///< Knows each packet's source.
    LossTracker& m_tracker;           ///< Is told.
    std::map<uint32_t, Node> m_nodes; ///< By number.
};

} // namespace compare

#endif
