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

Track::Track(const Mover& mover)
    : Track(mover.waypoints.front().second)
{
    double before = 0;
    for (const auto& [time, position] : mover.waypoints)
    {
        if (time > before)
        {
            TravelIn(before, position, time - before);
        }
        Place(before = time, position);
    }
    if (!mover.lifetimes.empty())
    {
        m_lifetimes = mover.lifetimes;
    }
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

void
Track::TravelIn(double time, const Vector& target, double seconds)
{
    Travel(time, target, ns3::CalculateDistance(At(time), target) / seconds);
}

void
Track::Steer(double time, const Vector& position, const Vector& velocity)
{
    Place(time, position);
    m_legs.back().velocity = velocity;
}

void
Track::SwitchOff(double from, double until)
{
    const auto first = std::partition_point(m_lifetimes.begin(), m_lifetimes.end(), [&](auto life) {
        return life.second <= from;
    });
    const auto last = std::partition_point(first, m_lifetimes.end(), [&](auto life) {
        return life.first < until;
    });
    if (first == last)
    {
        return;
    }
    const std::pair before{first->first, from};
    const std::pair after{until, std::prev(last)->second};
    auto at = m_lifetimes.erase(first, last);
    for (const auto& rest : {after, before})
    {
        at = rest.first < rest.second ? m_lifetimes.insert(at, rest) : at;
    }
}

void
Track::Fail(double from, double until)
{
    SwitchOff(from, until);
    m_restarts = true;
}

bool
Track::Restarts() const
{
    return m_restarts;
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

const std::vector<std::pair<double, double>>&
Track::Lifetimes() const
{
    return m_lifetimes;
}

double
Track::OnUntil(double time) const
{
    const auto isOver = [time](const auto& lifetime) { return lifetime.second <= time; };
    const auto next = std::partition_point(m_lifetimes.begin(), m_lifetimes.end(), isOver);
    return next != m_lifetimes.end() && next->first <= time ? next->second : time;
}

bool
Track::IsOn(double time) const
{
    return OnUntil(time) > time;
}

double
NodeSeconds(const Movement& movement, double from, double until)
{
    double seconds = 0;
    for (const Track& track : movement)
    {
        for (const auto& [on, off] : track.Lifetimes())
        {
            seconds += std::max(0.0, std::min(off, until) - std::max(on, from));
        }
    }
    return seconds;
}

} // namespace compare
