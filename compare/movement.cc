// SPDX-License-Identifier: MIT

#include "movement.h"

#include <algorithm>
#include <numeric>

namespace compare
{

using ns3::Vector;

namespace
{

Vector
Scaled(const Vector& v, double factor)
{
    return {v.x * factor, v.y * factor, v.z * factor};
}

double
SquaredDistance(const Vector& a, const Vector& b)
{
    return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y) + (a.z - b.z) * (a.z - b.z);
}

} // namespace

Track::Track(const Vector& position)
{
    Place(0, position);
}

void
Track::Place(double time, const Vector& position)
{
    while (!m_legs.empty() && m_legs.back().start >= time)
    {
        m_legs.pop_back();
    }
    m_legs.push_back({time, position, Vector()});
}

double
Track::Travel(double time, const Vector& target, double speed)
{
    const Vector from = At(time);
    Place(time, from);
    const double distance = ns3::CalculateDistance(from, target);
    if (speed == 0 || distance == 0)
    {
        return time;
    }
    const double arrival = time + distance / speed;
    m_legs.back().velocity = Scaled(target - from, speed / distance);
    Place(arrival, target);
    return arrival;
}

Vector
Track::At(double time) const
{
    const auto after = std::partition_point(m_legs.begin(), m_legs.end(), [time](const Leg& leg) {
        return leg.start <= time;
    });
    const Leg& leg = *std::prev(after);
    return leg.position + Scaled(leg.velocity, time - leg.start);
}

bool
Track::IsStill() const
{
    return std::all_of(m_legs.begin(), m_legs.end(), [this](const Leg& leg) {
        return SquaredDistance(leg.position, m_legs.front().position) == 0;
    });
}

const std::vector<Leg>&
Track::Legs() const
{
    return m_legs;
}

std::vector<uint32_t>
HopsFrom(const Movement& movement, double range, double time, uint32_t source)
{
    std::vector<Vector> positions;
    for (const Track& track : movement)
    {
        positions.push_back(track.At(time));
    }
    std::vector<uint32_t> hops(movement.size(), UNREACHABLE);
    hops[source] = 0;

    // Breadth first, in place: order[0, found) is the queue, and the rest is not yet reached.
    std::vector<uint32_t> order(movement.size());
    std::iota(order.begin(), order.end(), 0);
    std::swap(order[0], order[source]);
    size_t found = 1;
    for (size_t next = 0; next < found; ++next)
    {
        for (size_t i = found; i < order.size(); ++i)
        {
            if (SquaredDistance(positions[order[next]], positions[order[i]]) <= range * range)
            {
                hops[order[i]] = hops[order[next]] + 1;
                std::swap(order[i], order[found++]);
            }
        }
    }
    return hops;
}

} // namespace compare
