// SPDX-License-Identifier: MIT

#include "movement.h"

#include <algorithm>

namespace compare
{

using ns3::Vector;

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

} // namespace compare
