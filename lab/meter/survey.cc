// SPDX-License-Identifier: MIT

#include "survey.h"

#include "ledger.h"

#include <algorithm>
#include <cmath>
#include <iterator>

namespace ns3::bmlrp::meter
{
namespace
{

/// The longest step, in seconds. A link that lasts less may go unseen.
constexpr double STEP = 0.1;
/// Paths cost a search for each source, and so are measured at fewer steps, from so many nodes.
constexpr uint64_t PATH_STEPS = 10;
constexpr size_t MOST_SOURCES = 100;

} // namespace

Survey::Survey(double start, double end)
    : m_start(start),
      m_end(end),
      m_steps(std::ceil((end - start) / STEP * (1 - 1e-12)))
{
}

std::optional<double>
Survey::Next() const
{
    if (m_looks > m_steps)
    {
        return std::nullopt;
    }
    return m_looks == m_steps ? m_end : m_start + (m_end - m_start) * m_looks / m_steps;
}

void
Survey::Look(Topology& topology)
{
    auto links = topology.Links(Next().value());
    std::vector<uint32_t> changed;
    for (size_t node = 0; node < m_links.size(); ++node)
    {
        std::set_symmetric_difference(links[node].begin(),
                                      links[node].end(),
                                      m_links[node].begin(),
                                      m_links[node].end(),
                                      std::back_inserter(changed));
    }
    m_changes += changed.size();
    m_links = std::move(links);
    // Each look but the last stands for the step that it begins.
    if (m_looks < m_steps)
    {
        m_nodes += topology.NodesOn();
        for (const auto& neighbours : m_links)
        {
            m_degrees += neighbours.size();
        }
        if (m_looks % PATH_STEPS == 0)
        {
            MeasurePaths();
        }
    }
    ++m_looks;
}

void
Survey::MeasurePaths()
{
    // In a large world, the nodes take turns as sources.
    const size_t stride = (m_links.size() + MOST_SOURCES - 1) / MOST_SOURCES;
    for (size_t source = m_looks / PATH_STEPS % stride; source < m_links.size(); source += stride)
    {
        std::vector<uint32_t> hops(m_links.size(), UNREACHABLE);
        std::vector<size_t> found{source};
        hops[source] = 0;
        for (size_t next = 0; next < found.size(); ++next)
        {
            for (const uint32_t other : m_links[found[next]])
            {
                if (hops[other] == UNREACHABLE)
                {
                    hops[other] = hops[found[next]] + 1;
                    m_hops += hops[other];
                    found.push_back(other);
                }
            }
        }
        m_paths += found.size() - 1;
    }
}

WorldMetrics
Survey::Result() const
{
    return {Ratio(m_degrees, m_nodes),
            Ratio(m_hops, m_paths),
            Ratio(m_changes, m_nodes * (m_end - m_start) / m_steps)};
}

} // namespace ns3::bmlrp::meter
