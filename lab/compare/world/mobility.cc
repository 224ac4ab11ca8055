// SPDX-License-Identifier: MIT

#include "mobility.h"

#include "../settings/library.h"
#include "draws.h"
#include "gateways.h"
#include "ns3-mobility.h"

#include "ns3/random-variable-stream.h"

#include <algorithm>
#include <cmath>

namespace compare
{
namespace
{

using ns3::Vector;
using Random = ns3::UniformRandomVariable;

Vector
AnyPoint(const Options& o, Random& random)
{
    return {random.GetValue(0, o.width), random.GetValue(0, o.height), 0};
}

/// Box and Muller's method, so that the draws are the same in every version of ns-3.
double
Gaussian(Random& random)
{
    const double radius = std::sqrt(-2 * std::log(1 - random.GetValue(0, 1)));
    return radius * std::cos(random.GetValue(0, 2 * M_PI));
}

/**
 * The rest of the trip on which a node is found at a random moment of an endless random waypoint
 * movement, and when it ends. This is the distribution of Navidi and Camp, drawn by rejection.
 *
 * A trip is a pause and a leg, and is met in proportion to how long it lasts. So a moment is drawn
 * within the longest trip, and a trip that would be over by then is drawn again.
 */
std::pair<Track, double>
TripUnderWay(const Options& o, Random& random)
{
    const double spread = o.maxSpeed - o.minSpeed;
    const double logRatio = std::log1p(spread / o.minSpeed);
    const double meanPace = spread > 0 ? logRatio / spread : 1 / o.minSpeed; // Seconds a metre.
    while (true)
    {
        const Vector from = AnyPoint(o, random);
        const Vector to = AnyPoint(o, random);
        const double moment =
            random.GetValue(0, o.pause + std::hypot(o.width, o.height) * meanPace);
        if (moment < o.pause)
        {
            return {Track(from), o.pause - moment};
        }
        const double covered = (moment - o.pause) / meanPace;
        if (const double length = ns3::CalculateDistance(from, to); covered < length)
        {
            // Slow legs last longer, so the density of the speed goes as its inverse.
            const double speed = o.minSpeed * std::exp(random.GetValue(0, logRatio));
            Track track(from + Scaled(to - from, covered / length));
            const double end = track.Travel(0, to, speed) + o.pause;
            return {track, end};
        }
    }
}

Track
RandomWaypoint(const Options& o, Random& random)
{
    auto [track, time] = o.steadyState && o.maxSpeed > 0
                             ? TripUnderWay(o, random)
                             : std::pair(Track(AnyPoint(o, random)), 0.0);
    while (o.maxSpeed > 0 && time < o.End())
    {
        const Vector target = AnyPoint(o, random);
        time = track.Travel(time, target, random.GetValue(o.minSpeed, o.maxSpeed)) + o.pause;
    }
    return track;
}

/// A value that wanders about its mean, and keeps a share of its deviation at each step.
struct Wandering
{
    double mean;
    double spread; ///< The standard deviation.
    double value = mean;

    /// Draws the next value.
    void Step(Random& random)
    {
        constexpr double MEMORY = 0.85;
        const double noise = std::sqrt(1 - MEMORY * MEMORY) * spread * Gaussian(random);
        value = mean + MEMORY * (value - mean) + noise;
    }

    /// Reflects an angle, and its mean, about `axis`.
    void Mirror(double axis)
    {
        mean = 2 * axis - mean;
        value = 2 * axis - value;
    }
};

/// Keeps `x` between 0 and `size`. Returns whether it had left.
bool
Confine(double& x, double size)
{
    const bool left = x < 0 || x > size;
    x = std::clamp(x < 0 ? -x : std::min(x, 2 * size - x), 0.0, size);
    return left;
}

Track
GaussMarkov(const Options& o, Random& random)
{
    Vector at = AnyPoint(o, random);
    at.z = random.GetValue(0, o.altitude);
    Track track(at);
    Wandering speed{(o.minSpeed + o.maxSpeed) / 2, (o.maxSpeed - o.minSpeed) / 4};
    Wandering heading{random.GetValue(0, 2 * M_PI), 0.5};
    Wandering pitch{0, o.altitude > 0 ? 0.2 : 0};
    for (double time = 0; o.maxSpeed > 0 && time < o.End(); ++time)
    {
        const double step = std::clamp(speed.value, o.minSpeed, o.maxSpeed);
        at.x += step * std::cos(pitch.value) * std::cos(heading.value);
        at.y += step * std::cos(pitch.value) * std::sin(heading.value);
        at.z += step * std::sin(pitch.value);
        if (Confine(at.x, o.width))
        {
            heading.Mirror(M_PI / 2);
        }
        if (Confine(at.y, o.height))
        {
            heading.Mirror(0);
        }
        if (Confine(at.z, o.altitude))
        {
            pitch.Mirror(0);
        }
        track.TravelIn(time, at, 1);
        speed.Step(random);
        heading.Step(random);
        pitch.Step(random);
    }
    return track;
}

/// A car at its own constant speed, which turns into the opposite lane at each end of the road.
Track
Motorway(const Options& o, Random& random)
{
    const double lane = std::floor(random.GetValue(0, MOTORWAY_LANES));
    Vector at{random.GetValue(0, o.width), (lane + 0.5) * LANE_WIDTH, 0};
    const double speed = random.GetValue(o.minSpeed, o.maxSpeed);
    Track track(at);
    for (double time = 0; speed > 0 && time < o.End();)
    {
        at.x = at.y < o.height / 2 ? o.width : 0;
        time = track.Travel(time, at, speed);
        at.y = o.height - at.y;
        time = track.Travel(time, at, speed);
    }
    return track;
}

/// A crossing of the Manhattan grid or a step between two, in blocks.
using Crossing = std::array<double, 2>;

/// The way on from a crossing: straight with a weight of 2, left and right with 1, or else back.
Crossing
Turn(const Crossing& at, const Crossing& way, const Crossing& blocks, Random& random)
{
    std::vector<Crossing> open;
    for (const Crossing& next : {way, way, {-way[1], way[0]}, {way[1], -way[0]}})
    {
        const auto inside = [&](int axis) {
            return at[axis] + next[axis] >= 0 && at[axis] + next[axis] <= blocks[axis];
        };
        if (inside(0) && inside(1))
        {
            open.push_back(next);
        }
    }
    return open.empty() ? Crossing{-way[0], -way[1]} : open[Below(random, open.size())];
}

/// A node on a grid of streets, with a new speed for each block and a pause at each crossing.
Track
Manhattan(const Options& o, Random& random)
{
    const Crossing blocks{std::max(1.0, std::round(o.width / o.blockSize)),
                          std::round(o.height / o.blockSize)};
    const auto place = [&](double x, double y) {
        return Vector{x * o.width / blocks[0], y * o.height / std::max(1.0, blocks[1]), 0};
    };
    // It starts anywhere on any stretch between two crossings.
    const double across = blocks[0] * (blocks[1] + 1);
    const int axis = random.GetValue(0, across + blocks[1] * (blocks[0] + 1)) >= across;
    Crossing at{};
    Crossing way{};
    way[axis] = Below(random, 2) == 0 ? 1 : -1;
    at[axis] = Below(random, blocks[axis]) + (way[axis] > 0);
    at[1 - axis] = Below(random, blocks[1 - axis] + 1);
    const double rest = random.GetValue(0, 1);
    Track track(place(at[0] - rest * way[0], at[1] - rest * way[1]));
    for (double time = 0; o.maxSpeed > 0 && time < o.End();)
    {
        const double speed = random.GetValue(o.minSpeed, o.maxSpeed);
        time = track.Travel(time, place(at[0], at[1]), speed) + o.pause;
        way = Turn(at, way, blocks, random);
        at = {at[0] + way[0], at[1] + way[1]};
    }
    return track;
}

/// Reference point group mobility: a member drifts about `centre`, at up to half of its speed.
Track
GroupMember(const Options& o, const Track& centre, Random& random)
{
    const auto anyOffset = [&] {
        const double radius = o.groupRadius * std::sqrt(random.GetValue(0, 1));
        const double angle = random.GetValue(0, 2 * M_PI);
        return Vector{radius * std::cos(angle), radius * std::sin(angle), 0};
    };
    const auto inArea = [&](const Vector& v) {
        return Vector{std::clamp(v.x, 0.0, o.width), std::clamp(v.y, 0.0, o.height), 0};
    };
    const std::vector<Leg>& legs = centre.Legs();
    Vector offset = anyOffset();
    Track track(inArea(legs[0].position + offset));
    for (size_t i = 1; i < legs.size(); ++i)
    {
        const Vector wanted = anyOffset() - offset;
        const double allowed = ns3::CalculateDistance(legs[i - 1].position, legs[i].position) / 2;
        offset =
            offset +
            (wanted.GetLength() > allowed ? Scaled(wanted, allowed / wanted.GetLength()) : wanted);
        const double start = legs[i - 1].start;
        track.TravelIn(start, inArea(legs[i].position + offset), legs[i].start - start);
    }
    return track;
}

/// Takes the nodes away for the outages of the events file, and for those of the churn.
void
AddFailures(const Options& o, Movement& movement)
{
    for (const auto& [node, from, until] : o.outages)
    {
        movement[node].Fail(from, until);
    }
    for (uint32_t node = 0; node < o.nodes; ++node)
    {
        const auto random = o.churn.Has(node) ? Stream(Draw::FAILURES, node) : nullptr;
        for (double time = o.warmup; random && time < o.End();)
        {
            const double from = time + Exponential(*random, o.upTime);
            time = from + Exponential(*random, o.downTime);
            movement[node].Fail(from, time);
        }
    }
}

} // namespace

Movement
DrawMovement(const Options& o)
{
    Movement movement = IsTypeName(o.mobility) ? RecordModel(o) : o.traced;
    Track centre{Vector()};
    for (uint32_t node = movement.size(); node < o.nodes; ++node)
    {
        const auto random = Stream(Purpose::NODE, node);
        if (o.mobility == "group")
        {
            if (node % o.groupSize == 0)
            {
                centre = RandomWaypoint(o, *random);
            }
            movement.push_back(GroupMember(o, centre, *random));
        }
        else
        {
            movement.push_back(o.mobility == "gauss-markov" ? GaussMarkov(o, *random)
                               : o.mobility == "motorway"   ? Motorway(o, *random)
                               : o.mobility == "manhattan"  ? Manhattan(o, *random)
                                                            : RandomWaypoint(o, *random));
        }
    }
    for (uint32_t node = 0; node < o.nodes; ++node)
    {
        if (const Vector start = movement[node].At(0); o.standing.Has(node))
        {
            movement[node] = Track({start.x, start.y, 0});
        }
    }
    PlaceGateways(o, movement);
    AddFailures(o, movement);
    return movement;
}

} // namespace compare
