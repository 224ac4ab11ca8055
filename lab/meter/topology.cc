// SPDX-License-Identifier: MIT

#include "topology.h"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace ns3::bmlrp::meter
{
namespace
{

/// How far a node may move, as a share of the range, before the lists are made again.
constexpr double SLACK = 0.05;
/// What the lists reach: both ends of a link may use up the slack, and rounding gets a margin.
constexpr double REACH = 1 + 2.1 * SLACK;

bool
Within(const Vector& a, const Vector& b, double distance)
{
    return SquaredDistance(a, b) <= distance * distance;
}

} // namespace

Topology::Topology(size_t nodes, double range, Locate locate)
    : m_locate(std::move(locate)),
      m_range(range),
      m_ranges{range, range, range},
      m_marked(nodes),
      m_avoided(nodes),
      m_positions(nodes),
      m_on(nodes)
{
}

void
Topology::SetRanges(const std::vector<bool>& marked, const std::array<double, 3>& ranges)
{
    m_marked.assign(marked.begin(), marked.end());
    m_ranges = ranges;
    m_range = *std::max_element(ranges.begin(), ranges.end());
    m_listedAt.clear();
}

void
Topology::Avoid(uint32_t node)
{
    m_avoided[node] = true;
}

bool
Topology::InRange(uint32_t a, uint32_t b) const
{
    return Within(m_positions[a], m_positions[b], m_ranges[m_marked[a] + m_marked[b]]);
}

std::vector<uint32_t>
Topology::HopsFrom(double time, uint32_t source)
{
    MoveTo(time);
    Search(source, std::nullopt);
    return m_hops;
}

uint32_t
Topology::Hops(double time, uint32_t from, uint32_t to)
{
    MoveTo(time);
    Search(to, from);
    return m_hops[from];
}

std::optional<uint32_t>
Topology::NextHop(double time, uint32_t from, uint32_t to)
{
    // By the time the search finds `from`, it has found every node that is a hop closer.
    const uint32_t hops = Hops(time, from, to);
    if (hops == UNREACHABLE)
    {
        return std::nullopt;
    }
    std::optional<std::pair<double, uint32_t>> best;
    for (const uint32_t other : m_near[from])
    {
        const std::pair choice{SquaredDistance(m_positions[from], m_positions[other]), other};
        if (m_hops[other] < hops && InRange(from, other) && (other == to || !m_avoided[other]) &&
            (!best || choice < *best))
        {
            best = choice;
        }
    }
    return best ? std::optional(best->second) : std::nullopt;
}

std::vector<std::vector<uint32_t>>
Topology::Links(double time)
{
    MoveTo(time);
    std::vector<std::vector<uint32_t>> links(m_near.size());
    for (uint32_t node = 0; node < links.size(); ++node)
    {
        for (const uint32_t other : m_near[node])
        {
            if (m_on[node] && m_on[other] && InRange(node, other))
            {
                links[other].push_back(node);
            }
        }
    }
    return links;
}

size_t
Topology::NodesOn() const
{
    return std::count(m_on.begin(), m_on.end(), 1);
}

void
Topology::MoveTo(double time)
{
    bool stale = m_listedAt.empty();
    for (size_t i = 0; i < m_positions.size(); ++i)
    {
        std::tie(m_positions[i], m_on[i]) = m_locate(time, i);
        stale = stale || !Within(m_positions[i], m_listedAt[i], SLACK * m_range);
    }
    if (stale)
    {
        List();
    }
}

void
Topology::List()
{
    m_listedAt = m_positions;
    m_near.assign(m_positions.size(), {});
    std::vector<uint32_t> byX(m_positions.size());
    std::iota(byX.begin(), byX.end(), 0);
    std::sort(byX.begin(), byX.end(), [this](uint32_t a, uint32_t b) {
        return m_positions[a].x < m_positions[b].x;
    });
    const double reach = REACH * m_range;
    for (auto a = byX.begin(); a != byX.end(); ++a)
    {
        for (auto b = a + 1; b != byX.end() && m_positions[*b].x - m_positions[*a].x <= reach; ++b)
        {
            if (Within(m_positions[*a], m_positions[*b], reach))
            {
                m_near[*a].push_back(*b);
                m_near[*b].push_back(*a);
            }
        }
    }
}

void
Topology::Search(uint32_t source, std::optional<uint32_t> target)
{
    m_hops.assign(m_positions.size(), UNREACHABLE);
    m_hops[source] = 0;
    m_queue.assign(m_on[source] ? 1 : 0, source);
    for (size_t next = 0; next < m_queue.size(); ++next)
    {
        if (target && m_hops[*target] != UNREACHABLE)
        {
            return;
        }
        const uint32_t node = m_queue[next];
        for (const uint32_t other : m_near[node])
        {
            if (m_hops[other] == UNREACHABLE && m_on[other] && InRange(node, other))
            {
                m_hops[other] = m_hops[node] + 1;
                if (!m_avoided[other])
                {
                    m_queue.push_back(other);
                }
            }
        }
    }
}

} // namespace ns3::bmlrp::meter
