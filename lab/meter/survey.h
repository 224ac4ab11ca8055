// SPDX-License-Identifier: MIT

#ifndef BMLRP_METER_SURVEY_H
#define BMLRP_METER_SURVEY_H

#include "topology.h"

namespace ns3::bmlrp::meter
{

/// What a world is like, whatever runs in it; docs/reference/metrics.md defines each value.
struct WorldMetrics
{
    std::optional<double> meanDegree;
    std::optional<double> meanShortestPath;
    std::optional<double> linkChanges; ///< Per node and second.
};

/// Looks at a world's links at even steps of time.
class Survey
{
  public:
    /// For the time from `start` to `end`, in seconds.
    Survey(double start, double end);

    /// When to look next, unless the end has been seen.
    std::optional<double> Next() const;
    /// Looks at the links as they are at that time.
    void Look(Topology& topology);
    /// Of all that was seen.
    WorldMetrics Result() const;

  private:
    /// Adds up the shortest paths of the last look.
    void MeasurePaths();

    double m_start;                             ///< In seconds.
    double m_end;                               ///< In seconds.
    uint64_t m_steps;                           ///< From start to end.
    uint64_t m_looks = 0;                       ///< So far.
    std::vector<std::vector<uint32_t>> m_links; ///< Each node's neighbours at the last look.
    double m_nodes = 0;                         ///< That were on, summed over the steps.
    double m_degrees = 0;                       ///< Summed over those.
    double m_changes = 0;                       ///< Neighbours that they gained or lost.
    double m_paths = 0;                         ///< That were measured.
    double m_hops = 0;                          ///< Summed over those.
};

} // namespace ns3::bmlrp::meter

#endif
