// SPDX-License-Identifier: MIT

#ifndef BMLRP_METRICS_HELPER_H
#define BMLRP_METRICS_HELPER_H

#include "ns3/node-container.h"
#include "ns3/nstime.h"

#include <memory>
#include <string>

namespace ns3
{

/**
 * @ingroup bmlrp
 * Gives any script the metrics of bmlrp-compare, whatever its routing protocol.
 */
class BmlrpMetricsHelper
{
  public:
    /**
     * Also measures stretch, the connected share and the world. Call it before Install().
     * @param metres The longest distance at which two nodes count as linked.
     */
    void SetRange(double metres);

    /**
     * Starts to measure. Call it once, before the run.
     * @param nodes They have their radios and addresses, and route by an Ipv4ListRouting.
     * @param start When the measured traffic begins.
     * @param stop When it ends.
     * @param port The UDP or TCP port of the traffic. All other packets count as the protocol's.
     * @param ports How many ports from that one up the traffic uses.
     */
    void Install(const NodeContainer& nodes,
                 Time start,
                 Time stop,
                 uint16_t port,
                 uint16_t ports = 1);

    /**
     * Writes result.csv, flows.csv, series.csv and delays.csv. Call it between Simulator::Run() and
     * Simulator::Destroy().
     * @param prefix What comes before those names. A campaign needs it empty.
     */
    void Write(const std::string& prefix = "") const;

  private:
    struct Run;

    double m_range = 0;         ///< 0 if it is not known.
    std::shared_ptr<Run> m_run; ///< Null before Install().
};

} // namespace ns3

#endif // BMLRP_METRICS_HELPER_H
