// SPDX-License-Identifier: MIT

#include "bmlrp-spatial-index.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/gauss-markov-mobility-model.h"
#include "ns3/hierarchical-mobility-model.h"
#include "ns3/random-direction-2d-mobility-model.h"
#include "ns3/random-walk-2d-mobility-model.h"
#include "ns3/random-waypoint-mobility-model.h"
#include "ns3/simulator.h"
#include "ns3/steady-state-random-waypoint-mobility-model.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace ns3::bmlrp
{

namespace
{

/// How far a thing may be from where it was filed, in sides of a square.
constexpr double DRIFT = 0.1;
constexpr double NEVER = std::numeric_limits<double>::infinity();
constexpr double AT_ONCE = -1;

/// Whether a model keeps its velocity until it fires CourseChange. WaypointMobilityModel does
/// not: it can be lazy, and it jumps silently when given a position or a late waypoint.
bool
AnnouncesChanges(const MobilityModel& model)
{
    if (IsExactly<HierarchicalMobilityModel>(model))
    {
        const auto& group = static_cast<const HierarchicalMobilityModel&>(model);
        return AnnouncesChanges(*group.GetChild()) &&
               (!group.GetParent() || AnnouncesChanges(*group.GetParent()));
    }
    return IsExactly<ConstantPositionMobilityModel,
                     ConstantVelocityMobilityModel,
                     GaussMarkovMobilityModel,
                     RandomDirection2dMobilityModel,
                     RandomWalk2dMobilityModel,
                     RandomWaypointMobilityModel,
                     SteadyStateRandomWaypointMobilityModel>(model);
}

/// Squares 2^32 apart share a key, which only makes their list longer.
uint64_t
Key(int64_t column, int64_t row)
{
    return static_cast<uint64_t>(column) << 32 | static_cast<uint32_t>(row);
}

} // namespace

SpatialIndex::~SpatialIndex()
{
    for (Entry& entry : m_entries)
    {
        entry.model->TraceDisconnectWithoutContext("CourseChange",
                                                   MakeCallback(&Entry::OnCourseChange, &entry));
    }
}

void
SpatialIndex::Add(Ptr<MobilityModel> model)
{
    m_entries.push_back({this, static_cast<uint32_t>(m_entries.size()), model});
    Entry& entry = m_entries.back();
    model->TraceConnectWithoutContext("CourseChange", MakeCallback(&Entry::OnCourseChange, &entry));
    SetDue(entry, AT_ONCE);
}

std::vector<uint32_t>
SpatialIndex::Near(const Vector& point, double radius)
{
    if (radius > m_side)
    {
        m_side = radius;
        for (Entry& entry : m_entries)
        {
            SetDue(entry, AT_ONCE);
        }
    }
    Update();

    std::vector<uint32_t> found = m_unfiled;
    const double bound = radius + DRIFT * m_side;
    for (int64_t column = Line(point.x - bound); column <= Line(point.x + bound); ++column)
    {
        for (int64_t row = Line(point.y - bound); row <= Line(point.y + bound); ++row)
        {
            const auto square = m_squares.find(Key(column, row));
            if (square == m_squares.end())
            {
                continue;
            }
            for (const uint32_t index : square->second)
            {
                const Vector& at = m_entries[index].position;
                const double dx = at.x - point.x;
                const double dy = at.y - point.y;
                if (dx * dx + dy * dy <= bound * bound)
                {
                    found.push_back(index);
                }
            }
        }
    }
    std::sort(found.begin(), found.end());
    return found;
}

std::optional<double>
SpatialIndex::GetCeiling()
{
    Update();
    return m_ceiling;
}

void
SpatialIndex::Entry::OnCourseChange(Ptr<const MobilityModel>)
{
    owner->SetDue(*this, AT_ONCE);
}

void
SpatialIndex::SetDue(Entry& entry, double seconds)
{
    m_due.erase({entry.due, entry.index});
    entry.due = seconds;
    m_due.emplace(seconds, entry.index);
}

void
SpatialIndex::Update()
{
    const double now = Simulator::Now().GetSeconds();
    while (!m_due.empty() && m_due.begin()->first < now)
    {
        File(m_entries[m_due.begin()->second], now);
    }
}

void
SpatialIndex::File(Entry& entry, double now)
{
    std::vector<uint32_t>* list = &m_unfiled;
    double due = NEVER;
    if (AnnouncesChanges(*entry.model))
    {
        entry.position = entry.model->GetPosition();
        list = &m_squares[Key(Line(entry.position.x), Line(entry.position.y))];

        const Vector velocity = entry.model->GetVelocity();
        if (const double speed = velocity.GetLength(); speed > 0)
        {
            // A little early, to allow for rounding.
            due = now + 0.99 * DRIFT * m_side / speed;
        }
        if (velocity.z != 0 || entry.position.z < 0)
        {
            m_ceiling.reset();
        }
        else if (m_ceiling)
        {
            m_ceiling = std::max(*m_ceiling, entry.position.z);
        }
    }
    if (list != entry.list)
    {
        if (entry.list)
        {
            entry.list->erase(std::find(entry.list->begin(), entry.list->end(), entry.index));
        }
        list->push_back(entry.index);
        entry.list = list;
    }
    SetDue(entry, due);
}

int64_t
SpatialIndex::Line(double coordinate) const
{
    // Scripts park nodes very far away to silence them.
    return static_cast<int64_t>(std::clamp(std::floor(coordinate / m_side), -1e15, 1e15));
}

} // namespace ns3::bmlrp
