// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_MOVEMENT_H
#define BMLRP_COMPARE_MOVEMENT_H

#include "ns3/vector.h"

#include <cstdint>
#include <vector>

namespace compare
{

/// The most nodes that the one /16 subnet holds.
constexpr uint32_t MAX_NODES = 65534;

/// A vector times a number.
inline ns3::Vector
Scaled(const ns3::Vector& v, double factor)
{
    return {v.x * factor, v.y * factor, v.z * factor};
}

/// The square of the distance between two points.
inline double
SquaredDistance(const ns3::Vector& a, const ns3::Vector& b)
{
    return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y) + (a.z - b.z) * (a.z - b.z);
}

/// Straight movement at one velocity, until the next leg starts.
struct Leg
{
    double start;         ///< In seconds.
    ns3::Vector position; ///< At the start.
    ns3::Vector velocity; ///< In metres a second.
};

/// Where one node is at every time.
class Track
{
  public:
    /// A node that rests at `position` from time 0.
    explicit Track(const ns3::Vector& position);

    /// From `time` on the node rests at `position`, whatever was planned.
    void Place(double time, const ns3::Vector& position);
    /// From `time` on the node heads for `target` and rests there. Returns the time of arrival.
    double Travel(double time, const ns3::Vector& target, double speed);
    /// The position at `time`.
    ns3::Vector At(double time) const;
    /// Whether the node never moves.
    bool IsStill() const;
    /// The legs in order of time; the first starts at 0.
    const std::vector<Leg>& Legs() const;

  private:
    std::vector<Leg> m_legs; ///< See Legs().
};

/// A track for each node.
using Movement = std::vector<Track>;

} // namespace compare

#endif
