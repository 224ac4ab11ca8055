// SPDX-License-Identifier: MIT

#ifndef BMLRP_METER_LEDGER_H
#define BMLRP_METER_LEDGER_H

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string_view>
#include <vector>

namespace ns3::bmlrp::meter
{

/// A source and a destination, as node numbers.
struct Pair
{
    uint32_t from;
    uint32_t to;
};

/// A flow for as long as it keeps one pair.
struct Flow
{
    uint32_t number; ///< The same for all the pairs of one flow.
    Pair pair;
    double start; ///< In seconds.
    double end;   ///< In seconds.
};

/// One packet of the traffic.
struct Sending
{
    double time;   ///< In seconds.
    uint32_t flow; ///< An index into Ledger::Flows().
};

/// An amount over a whole, unless there is no whole.
std::optional<double> Ratio(double amount, double whole);

/// What became of some of the packets; docs/reference/metrics.md defines each value.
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
    std::optional<double> outOfOrderShare;
    std::map<std::string_view, uint64_t> losses; ///< By reason.
    std::map<uint32_t, uint64_t> pathLengths;    ///< By hops.
};

/// Why a packet did not arrive.
struct Loss
{
    std::string_view reason; ///< Its text lasts as long as the program.
    double time = 0;         ///< When that happened, or when the packet was last seen.
    uint32_t node = 0;       ///< Where.
};

/// One packet.
struct Fate
{
    Sending sending;
    std::optional<uint32_t> shortest; ///< Hops between its ends, if it was judged.
    uint32_t copies = 0;              ///< That arrived.
    uint32_t hops = 0;                ///< Of the first copy.
    double delayMs = 0;               ///< Of the first copy.
    std::optional<double> jitterMs;   ///< Against the flow's previous arrival.
    bool overtaken = false;           ///< Whether a later packet of its flow arrived first.
    std::optional<Loss> loss;         ///< Once the run is over, if no copy arrived.
};

/// The fate of every packet of the traffic.
class Ledger
{
  public:
    /// Starts with no packets.
    explicit Ledger(std::vector<Flow> flows);

    /// The flows, by index.
    const std::vector<Flow>& Flows() const;
    /// Enters a further flow, at the next index.
    void AddFlow(const Flow& flow);

    /// Enters a packet, and returns its number.
    uint32_t Sent(const Sending& sending);
    /// A copy of a packet has reached its destination now. Returns whether it is the first.
    bool Arrived(uint32_t number, uint32_t hops);
    /// The application has got `bytes` now, starting in the packet `number`.
    void Read(uint32_t number, uint32_t bytes);
    /// Enters why a packet has not arrived.
    void Lost(uint32_t number, const Loss& loss);

    /// Enters how many hops apart a packet's ends were when it was sent.
    void Judge(uint32_t number, uint32_t shortest);
    /// Of all packets.
    PacketMetrics Total() const;
    /// For each flow.
    std::vector<PacketMetrics> ByFlow() const;
    /// For `count` intervals: packets by when they were sent, and bytes by when they were read.
    std::vector<PacketMetrics> ByTime(double interval, size_t count) const;

    /// The delay within which each of these percentages of the packets that arrived did so.
    std::vector<std::optional<double>> DelaysMs(const std::vector<double>& percents) const;

    /// From a flow's first sending to its first arrival: the mean over the flows that had one.
    std::optional<double> FirstPacketDelayMs() const;

    /// By number.
    const std::vector<Fate>& Fates() const;

  private:
    /// Bytes that the application got.
    struct Reading
    {
        double time;
        uint32_t flow;
        uint32_t bytes;
    };

    /// How far a flow has come.
    struct Progress
    {
        std::optional<double> firstSent;    ///< In seconds.
        std::optional<double> firstArrived; ///< In seconds.
        std::optional<double> lastDelayMs;
        uint32_t newest = 0; ///< The highest number that has arrived.
    };

    /// Sums up `count` groups. `groupOf` takes a time and a flow.
    template <typename GroupOf>
    std::vector<PacketMetrics> Group(size_t count, GroupOf groupOf) const;
    /// Sums up some packets.
    static PacketMetrics Summarise(const std::vector<const Fate*>& fates);

    std::vector<Flow> m_flows;        ///< See Flows().
    std::vector<Progress> m_progress; ///< By flow.
    std::vector<Fate> m_fates;        ///< By number.
    std::vector<Reading> m_readings;  ///< In order of time.
};

/// Which of `count` intervals holds `time`.
size_t IntervalOf(double time, double interval, size_t count);

} // namespace ns3::bmlrp::meter

#endif
