// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_MOVEMENT_H
#define BMLRP_COMPARE_MOVEMENT_H

#include "../../bridge/movement-file.h"
#include "../../meter/topology.h"

#include "ns3/vector.h"

#include <cmath>
#include <cstdint>
#include <vector>

namespace compare
{

// The instruments that the module shares with this program.
using namespace ns3::bmlrp::meter;

/// The most nodes that the one /16 subnet holds.
constexpr uint32_t MAX_NODES = 65534;

/// A vector times a number.
inline ns3::Vector
Scaled(const ns3::Vector& v, double factor)
{
    return {v.x * factor, v.y * factor, v.z * factor};
}

/// Straight movement at one velocity, until the next leg starts.
struct Leg
{
    double start;         ///< In seconds.
    ns3::Vector position; ///< At the start.
    ns3::Vector velocity; ///< In metres a second.
};

/// Where one node is at every time, and when its radio is on.
class Track
{
  public:
    /// A node that rests at `position` from time 0.
    explicit Track(const ns3::Vector& position);

    /// A node of a movement file.
    explicit Track(const Mover& mover);

    /// From `time` on the node rests at `position`, whatever was planned.
    void Place(double time, const ns3::Vector& position);
    /// From `time` on the node heads for `target` and rests there. Returns the time of arrival.
    double Travel(double time, const ns3::Vector& target, double speed);
    /// From `time` on the node heads for `target`, to be there after `seconds`.
    void TravelIn(double time, const ns3::Vector& target, double seconds);

    /// From `time` on the node goes from `position` at `velocity`, whatever was planned.
    void Steer(double time, const ns3::Vector& position, const ns3::Vector& velocity);

    /// Between two times the radio is off.
    void SwitchOff(double from, double until = INFINITY);
    /// The same, and the node starts afresh whenever it returns.
    void Fail(double from, double until);
    /// Whether it does so.
    bool Restarts() const;

    /// The position at `time`.
    ns3::Vector At(double time) const;
    /// Whether the node never moves.
    bool IsStill() const;
    /// The legs in order of time; the first starts at 0.
    const std::vector<Leg>& Legs() const;

    /// From when until when the radio is on, in order of time.
    const std::vector<std::pair<double, double>>& Lifetimes() const;

    /// When the radio next goes off, which is `time` if it is off.
    double OnUntil(double time) const;

    /// Whether the radio is on.
    bool IsOn(double time) const;

  private:
    std::vector<Leg> m_legs;                                           ///< See Legs().
    std::vector<std::pair<double, double>> m_lifetimes{{0, INFINITY}}; ///< See Lifetimes().
    bool m_restarts = false;                                           ///< See Restarts().
};

/// A track for each node.
using Movement = std::vector<Track>;

/// For how long all radios together are on between two times.
double NodeSeconds(const Movement& movement, double from, double until);

} // namespace compare

#endif
