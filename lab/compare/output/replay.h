// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_REPLAY_H
#define BMLRP_COMPARE_REPLAY_H

#include "../../meter/ledger.h"
#include "trails.h"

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

    /// The whole run, in the format that docs/using/replay.md describes.
    std::string Json(const Options& options, const Movement& movement, const Ledger& ledger) const;

  private:
    /// A node's links as JSON, for each level from 0.
    using Levels = std::vector<std::string>;

    /// Asks a node for its levels; none unless it runs BMLRP.
    Levels LevelsOf(uint32_t node) const;

    const World& m_world;                   ///< The network.
    Trails m_trails;                        ///< Where the packets went.
    std::vector<std::string> m_identifiers; ///< By node, under BMLRP.
    std::vector<Levels> m_levels;           ///< By node, at the last sample.
    std::vector<std::string> m_changes;     ///< Of those, as JSON.
    std::vector<std::string> m_airtime;     ///< The samples, as JSON.
};

} // namespace compare

#endif
