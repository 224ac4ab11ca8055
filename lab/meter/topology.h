// SPDX-License-Identifier: MIT

#ifndef BMLRP_METER_TOPOLOGY_H
#define BMLRP_METER_TOPOLOGY_H

#include "ns3/vector.h"

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

namespace ns3::bmlrp::meter
{

/// Stands for the distance to a node that cannot be reached.
constexpr uint32_t UNREACHABLE = UINT32_MAX;

/// The square of the distance between two points.
inline double
SquaredDistance(const Vector& a, const Vector& b)
{
    return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y) + (a.z - b.z) * (a.z - b.z);
}

/**
 * Shortest paths over the links that are no longer than the range, at any time.
 *
 * Each node keeps a list of those that are nearly in range, which lasts until some node has moved
 * too far. A search therefore costs time linear in the links, and stops at its target.
 */
class Topology
{
  public:
    /// Where a node is at a time, and whether its radio is on.
    using Locate = std::function<std::pair<Vector, bool>(double time, uint32_t node)>;

    /// For nodes that are numbered from 0.
    Topology(size_t nodes, double range, Locate locate);

    /// Gives a link another range, by whether none, one or both of its ends are `marked`.
    void SetRanges(const std::vector<bool>& marked, const std::array<double, 3>& ranges);
    /// Keeps paths from passing through a node. They may still begin or end there.
    void Avoid(uint32_t node);

    /// The fewest hops from `source` to each node.
    std::vector<uint32_t> HopsFrom(double time, uint32_t source);
    /// The fewest hops between two nodes.
    uint32_t Hops(double time, uint32_t from, uint32_t to);
    /// The nearest of the neighbours of `from` that lie on a shortest path to `to`.
    std::optional<uint32_t> NextHop(double time, uint32_t from, uint32_t to);
    /// Each node's neighbours, in order.
    std::vector<std::vector<uint32_t>> Links(double time);
    /// How many radios were on at the time last asked about.
    size_t NodesOn() const;

  private:
    /// Whether two nodes are within each other's range, at the time last asked about.
    bool InRange(uint32_t a, uint32_t b) const;
    /// Brings the positions and the lists to `time`.
    void MoveTo(double time);
    /// Makes the lists from the present positions.
    void List();
    /// Fills in m_hops, breadth first, until `target` is found.
    void Search(uint32_t source, std::optional<uint32_t> target);

    Locate m_locate;                           ///< See Locate.
    double m_range;                            ///< The longest, in metres.
    std::array<double, 3> m_ranges;            ///< See SetRanges().
    std::vector<char> m_marked;                ///< The same.
    std::vector<char> m_avoided;               ///< See Avoid().
    std::vector<Vector> m_positions;           ///< At the time last asked about.
    std::vector<char> m_on;                    ///< The radios at that time.
    std::vector<Vector> m_listedAt;            ///< The positions when the lists were made.
    std::vector<std::vector<uint32_t>> m_near; ///< The lists.
    std::vector<uint32_t> m_hops;              ///< From the source of the last search.
    std::vector<uint32_t> m_queue;             ///< Of the last search.
};

} // namespace ns3::bmlrp::meter

#endif
