// SPDX-License-Identifier: MIT

#include "cold-start.h"

#include "../output/progress.h"
#include "traffic.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>
#include <csignal>
#include <stdexcept>
#include <sys/mman.h>
#include <sys/wait.h>

#ifdef __linux__
#include <sys/prctl.h>
#endif

namespace compare
{

using namespace ns3;

namespace
{

constexpr double LIMIT = 120;     ///< Seconds after which a pair counts as never reached.
constexpr double INTERVAL = 0.25; ///< Seconds between one pair's probes.
constexpr double LEAD = 0.5;      ///< Seconds that a pair gets to confirm a time.
constexpr size_t FEW = 8;         ///< Pairs in a copy that may raise the result.
constexpr size_t MANY = 256;      ///< Most pairs in a copy that only confirms it.
constexpr int TRIES = 3;          ///< Copies in which a pair may try to confirm it.

/// Runs `work` in a copy of this process, and waits for it.
void
InCopy(const std::function<void()>& work)
{
    const pid_t child = fork();
    if (child == 0)
    {
#ifdef __linux__
        prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
        try
        {
            work();
        }
        catch (const std::runtime_error&)
        {
            _exit(1);
        }
        _exit(0);
    }
    int status = 0;
    if (child < 0 || waitpid(child, &status, 0) != child || status != 0)
    {
        throw std::runtime_error("--coldStart: a copy of the simulation crashed or did not start");
    }
}

void
RunTo(double time)
{
    Simulator::Stop(Seconds(time) - Simulator::Now());
    Simulator::Run();
}

/**
 * Takes turns at two steps until no pair is left. Raise() probes a few pairs from time 0 on, and
 * the latest of their first arrivals raises the result. Confirm() strikes off the pairs that get
 * through just before that time, which is far cheaper. A probe lost there to load or bad luck
 * only hands its pair to Raise(), so crowding in Confirm() cannot inflate the result.
 */
class Search
{
  public:
    /// Prepares to probe `pairs`, of which there is at least one.
    Search(const Options& options, Traffic& traffic, std::vector<Pair> pairs)
        : m_options(options),
          m_traffic(traffic),
          m_pairs(std::move(pairs))
    {
        void* shared =
            mmap(nullptr, Bytes(), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
        if (shared == MAP_FAILED)
        {
            throw std::runtime_error("--coldStart: out of memory; set --coldStartPairs");
        }
        m_arrivals = static_cast<double*>(shared);
        std::fill_n(m_arrivals, m_pairs.size(), INFINITY);
    }

    Search(const Search&) = delete;
    Search& operator=(const Search&) = delete;

    ~Search()
    {
        munmap(m_arrivals, Bytes());
    }

    /// The latest first arrival of any pair.
    double Run()
    {
        double result = 0;
        while (!Pending().empty() && std::isfinite(result))
        {
            result = std::max(result, Raise());
            if (std::isfinite(result) && !Pending().empty())
            {
                InCopy([&] { Confirm(result); });
            }
        }
        return result;
    }

  private:
    /// Indices of pairs.
    using Batch = std::vector<uint32_t>;

    /// The size of m_arrivals.
    size_t Bytes() const
    {
        return m_pairs.size() * sizeof(double);
    }

    /// Whether a probe of this pair has arrived in any copy.
    bool Reached(uint32_t pair) const
    {
        return std::isfinite(m_arrivals[pair]);
    }

    /// The pairs not yet reached.
    Batch Pending() const
    {
        Batch pending;
        for (uint32_t pair = 0; pair < m_pairs.size(); ++pair)
        {
            if (!Reached(pair))
            {
                pending.push_back(pair);
            }
        }
        return pending;
    }

    /// Probes the first few pending pairs from time 0, and returns their latest first arrival.
    double Raise()
    {
        Batch batch = Pending();
        batch.resize(std::min(batch.size(), FEW));
        Probe(batch, LIMIT);
        double latest = 0;
        for (const uint32_t pair : batch)
        {
            latest = std::max(latest, m_arrivals[pair]);
        }
        return latest;
    }

    /// Probes pending pairs just before `time`, until enough have failed to occupy Raise().
    void Confirm(double time)
    {
        RunTo(std::max(0.0, time - LEAD));
        Batch waiting = Pending();
        std::reverse(waiting.begin(), waiting.end());
        std::vector<int> tries(m_pairs.size());
        size_t failed = 0;
        for (size_t size = FEW; !waiting.empty() && failed < FEW;)
        {
            const Batch batch(waiting.end() - std::min(size, waiting.size()), waiting.end());
            waiting.resize(waiting.size() - batch.size());
            Probe(batch, time);
            Batch missed;
            std::copy_if(batch.begin(), batch.end(), std::back_inserter(missed), [this](auto pair) {
                return !Reached(pair);
            });
            for (const uint32_t pair : missed)
            {
                if (missed.size() < batch.size() && ++tries[pair] < TRIES)
                {
                    waiting.push_back(pair);
                }
                else
                {
                    ++failed;
                }
            }
            // Each copy repeats the protocol's own work, so load them as far as the channel allows.
            const bool crowded = missed.size() * 8 > batch.size();
            size = std::clamp(crowded ? size / 2 : size * 2, FEW, MANY);
        }
    }

    /// In a copy, probes each pair of `batch` until it gets through or the time is `until`.
    void Probe(const Batch& batch, double until)
    {
        const size_t before = m_pairs.size() - Pending().size();
        InCopy([&] {
            size_t left = batch.size();
            m_traffic.Listen([&](uint32_t pair, uint32_t) {
                if (!Reached(pair))
                {
                    m_arrivals[pair] = Simulator::Now().GetSeconds();
                    if (--left == 0)
                    {
                        Simulator::Stop();
                    }
                }
            });
            for (size_t i = 0; i < batch.size(); ++i)
            {
                const Time delay = Seconds(INTERVAL * (i + 0.5) / batch.size());
                const uint32_t node = m_pairs[batch[i]].from;
                Simulator::ScheduleWithContext(node, delay, &Search::Repeat, this, batch[i]);
            }
            RunTo(until);
        });
        const size_t now = m_pairs.size() - Pending().size();
        ShowProgress(m_options, "cold start", before, now, m_pairs.size());
    }

    /// Sends a pair's next probe, unless one has arrived.
    void Repeat(uint32_t pair)
    {
        if (!Reached(pair))
        {
            m_traffic.Send(pair, m_pairs[pair], m_options.packetSize);
            Simulator::Schedule(Seconds(INTERVAL), &Search::Repeat, this, pair);
        }
    }

    const Options& m_options;  ///< The run's.
    Traffic& m_traffic;        ///< Carries the probes.
    std::vector<Pair> m_pairs; ///< In random order.
    double* m_arrivals;        ///< Each pair's first arrival, in memory that all copies share.
};

} // namespace

ColdStart
MeasureColdStart(const Options& options, const Movement& movement, Traffic& traffic)
{
    std::vector<Pair> pairs = DrawConnectedPairs(options, movement);
    ColdStart result{pairs.size(), std::nullopt};
    if (!pairs.empty())
    {
        result.seconds = Search(options, traffic, std::move(pairs)).Run();
    }
    return result;
}

} // namespace compare
