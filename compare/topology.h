// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_TOPOLOGY_H
#define BMLRP_COMPARE_TOPOLOGY_H

#include "movement.h"

#include <optional>

namespace compare
{

/// Stands for the distance to a node that cannot be reached.
constexpr uint32_t UNREACHABLE = UINT32_MAX;

/**
 * Shortest paths over the links that are no longer than the range, at any time.
 *
 * Each node keeps a list of those that are nearly in range, which lasts until some node has moved
 * too far. A search therefore costs time linear in the links, and stops at its target.
 */
class Topology
{
  public:
    /// `movement` must outlive this.
    Topology(const Movement& movement, double range);

    /// The fewest hops from `source` to each node.
    std::vector<uint32_t> HopsFrom(double time, uint32_t source);
    /// The fewest hops between two nodes.
    uint32_t Hops(double time, uint32_t from, uint32_t to);
    /// The nearest of the neighbours of `from` that lie on a shortest path to `to`.
    std::optional<uint32_t> NextHop(double time, uint32_t from, uint32_t to);

  private:
    /// Brings the positions and the lists to `time`.
    void MoveTo(double time);
    /// Makes the lists from the present positions.
    void List();
    /// Fills in m_hops, breadth first, until `target` is found.
    void Search(uint32_t source, std::optional<uint32_t> target);

    const Movement& m_movement;                ///< Every node's track.
    double m_range;                            ///< In metres.
    std::vector<ns3::Vector> m_positions;      ///< At the time last asked about.
    std::vector<ns3::Vector> m_listedAt;       ///< The positions when the lists were made.
    std::vector<std::vector<uint32_t>> m_near; ///< The lists.
    std::vector<uint32_t> m_hops;              ///< From the source of the last search.
    std::vector<uint32_t> m_queue;             ///< Of the last search.
};

} // namespace compare

#endif
