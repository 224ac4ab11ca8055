// SPDX-License-Identifier: MIT

#ifndef BMLRP_METER_AIR_H
#define BMLRP_METER_AIR_H

#include "ns3/node-container.h"

#include <map>
#include <memory>
#include <string>
#include <vector>

namespace ns3::bmlrp::meter
{

/// What all radios together have sent.
struct Usage
{
    double seconds = 0;
    uint64_t frames = 0;
};

/// What the radios have sent since time 0. A frame counts whole as it starts.
struct AirTally
{
    Usage total;
    uint64_t routingPackets = 0; ///< Each hop counts once.
    uint64_t overheadFrames = 0; ///< Those that are not the traffic's.
    uint64_t meshBytes = 0;      ///< See FrameKind.
    std::map<std::string, Usage> kinds;
};

/// Listens to every radio. It schedules nothing and draws nothing, so the run stays the same.
class AirMeter
{
  public:
    /// Starts to listen. The radios must send nothing after this is gone.
    AirMeter(const NodeContainer& nodes, double interval);
    ~AirMeter();

    /// So far.
    const AirTally& Tally() const;
    /// For each `interval` up to the last frame; none if that is 0.
    const std::vector<Usage>& Series() const;

  private:
    struct Radio;

    double m_interval;                            ///< Of the series.
    AirTally m_tally;                             ///< See Tally().
    std::vector<Usage> m_series;                  ///< See Series().
    std::vector<std::unique_ptr<Radio>> m_radios; ///< The listeners.
};

} // namespace ns3::bmlrp::meter

#endif
