// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_LEDGER_H
#define BMLRP_COMPARE_LEDGER_H

#include "draws.h"

#include <optional>

namespace compare
{

/// An amount over a whole, unless there is no whole.
std::optional<double> Ratio(double amount, double whole);

/// What became of some of the packets; docs/compare.md defines each value.
struct PacketMetrics
{
    uint64_t sent = 0;
    uint64_t received = 0;
    uint64_t duplicates = 0;
    std::optional<double> delivery;
    std::optional<double> connectedShare;
    std::optional<double> delayMeanMs;
    std::optional<double> delayMedianMs;
    std::optional<double> delayP95Ms;
    std::optional<double> jitterMs;
    std::optional<double> stretch;
    uint64_t bytes = 0; ///< That the application got.
};

/// The fate of every packet of the traffic.
class Ledger
{
  public:
    /// Starts with no packets.
    explicit Ledger(std::vector<Flow> flows);

    /// The flows, by index.
    const std::vector<Flow>& Flows() const;
    /// Enters a packet, and returns its number.
    uint32_t Sent(const Sending& sending);
    /// A copy of a packet has reached its destination now. Returns whether it is the first.
    bool Arrived(uint32_t number, uint32_t hops);
    /// The application has got `bytes` now, starting in the packet `number`.
    void Read(uint32_t number, uint32_t bytes);

    /// After the run, finds how far apart each packet's ends were when it was sent.
    void Judge(const Options& options, const Movement& movement);
    /// Of all packets.
    PacketMetrics Total() const;
    /// For each flow.
    std::vector<PacketMetrics> ByFlow() const;
    /// For `count` intervals: packets by when they were sent, and bytes by when they were read.
    std::vector<PacketMetrics> ByTime(double interval, size_t count) const;

  private:
    /// One packet.
    struct Fate
    {
        Sending sending;
        uint32_t shortest = 0;          ///< Hops between its ends.
        uint32_t copies = 0;            ///< That arrived.
        uint32_t hops = 0;              ///< Of the first copy.
        double delayMs = 0;             ///< Of the first copy.
        std::optional<double> jitterMs; ///< Against the flow's previous arrival.
    };

    /// Bytes that the application got.
    struct Reading
    {
        double time;
        uint32_t flow;
        uint32_t bytes;
    };

    /// Sums up `count` groups. `groupOf` takes a time and a flow.
    template <typename GroupOf>
    std::vector<PacketMetrics> Group(size_t count, GroupOf groupOf) const;
    /// Sums up some packets.
    static PacketMetrics Summarise(const std::vector<const Fate*>& fates);

    std::vector<Flow> m_flows;                        ///< See Flows().
    std::vector<std::optional<double>> m_lastDelayMs; ///< By flow.
    std::vector<Fate> m_fates;                        ///< By number.
    std::vector<Reading> m_readings;                  ///< In order of time.
};

/// Which of `count` intervals holds `time`.
size_t IntervalOf(double time, double interval, size_t count);

} // namespace compare

#endif
