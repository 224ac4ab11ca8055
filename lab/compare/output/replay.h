// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_REPLAY_H
#define BMLRP_COMPARE_REPLAY_H

#include "../../meter/ledger.h"
#include "../world/world.h"

#include <map>

namespace compare
{

/// Records what a replay shows. It schedules nothing and changes nothing, so the run stays the
/// same.
class Replay
{
  public:
    /// Starts to listen. `world` must outlive this.
    explicit Replay(const World& world);

    /// Notes BMLRP's levels as they are now, and the seconds of `airtime` so far.
    void Sample(double airtime);

    /// The whole run, in the format that docs/using/report.md describes.
    std::string Json(const Options& options, const Movement& movement, const Ledger& ledger) const;

  private:
    /// A packet has got over a link.
    struct Hop
    {
        double time;
        uint32_t from;
        uint32_t to;
    };

    /// A node's links as JSON, for each level from 0.
    using Levels = std::vector<std::string>;

    /// Listens to a radio's PhyTxBegin.
    static void Sends(Replay* self, uint32_t node, ns3::Ptr<const ns3::Packet> frame, double);
    /// Listens to a radio's MacRx.
    static void Receives(Replay* self, uint32_t node, ns3::Ptr<const ns3::Packet> packet);
    /// Reads a node's levels from its routing table; none unless it runs BMLRP.
    Levels LevelsOf(uint32_t node) const;

    const World& m_world;                        ///< The network.
    std::map<uint32_t, uint32_t> m_senders;      ///< Who last sent each packet.
    std::map<uint32_t, std::vector<Hop>> m_hops; ///< Of each packet.
    std::vector<Levels> m_levels;                ///< By node, at the last sample.
    std::vector<std::string> m_changes;          ///< Of those, as JSON.
    std::vector<std::string> m_airtime;          ///< The samples, as JSON.
};

} // namespace compare

#endif
