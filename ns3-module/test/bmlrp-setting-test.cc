// SPDX-License-Identifier: MIT

#include "bmlrp-test-network.h"

#include "ns3/rng-seed-manager.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

namespace ns3::bmlrp::test
{

BMLRP_TEST(TheRunNumberDecidesEverything)
{
    const auto record = [this](uint64_t run) {
        RngSeedManager::SetRun(run);
        std::ostringstream log;
        AddNodes(4);
        Connect(Medium::WIFI, All());
        for (const auto& host : m_hosts)
        {
            Trace<Ptr<const Packet>, Ptr<Ipv4>, uint32_t>(host.ip, "Tx", [&](auto packet, auto...) {
                log << Now();
                packet->CopyData(&log, packet->GetSize());
            });
        }
        Run(15);
        CHECK(Reaches(0, 3));
        Reset();
        return log.str();
    };
    const auto run = RngSeedManager::GetRun();
    const auto first = record(3);
    CHECK(record(4) != first);
    CHECK(record(3) == first);
    RngSeedManager::SetRun(run);
}

BMLRP_TEST(AnyHelloIntervalWorks)
{
    const std::vector<std::vector<double>> settings{{0.01, 0.01, 0.01, 0.01},
                                                    {3600, 3600, 3600, 3600},
                                                    {0.1, 10, 1, 30}};
    for (size_t n = 0; n < 2 * settings.size(); ++n)
    {
        const auto& intervals = settings[n / 2];
        const bool mayRest = n % 2;
        m_helper.Set("Without", StringValue(mayRest ? "" : "damping"));
        double longest = 0;
        for (const double interval : intervals)
        {
            m_helper.Set("HelloInterval", TimeValue(Seconds(interval)));
            AddNodes(1);
            longest = std::max(longest, interval);
        }
        Line(0);
        Run(30 * longest);
        CHECK(Reaches(0, 3));
        CHECK(Reaches(3, 0));

        const auto before = m_hosts[0].sent[CONTROL_PROTOCOL];
        Run(20 * intervals[0]);
        const auto hellos = m_hosts[0].sent[CONTROL_PROTOCOL] - before;
        CHECK(hellos >= (mayRest ? 5 : 15) && hellos <= 30);
        Reset();
    }
}

BMLRP_TEST(ASenselessSettingStopsAndIsNamed)
{
    const std::pair<const char*, const char*> settings[] = {{"HelloInterval", "0s"},
                                                            {"HelloInterval", "-1s"},
                                                            {"HelloInterval", "2h"},
                                                            {"MaxQueueTime", "0s"},
                                                            {"MaxQueueLen", "100000"},
                                                            {"Without", "repair,magic"}};
    for (const auto& [name, value] : settings)
    {
        int ends[2];
        NS_ABORT_IF(pipe(ends) != 0);
        std::cout.flush();
        const pid_t child = fork();
        if (child == 0)
        {
            const rlimit noCore{0, 0};
            setrlimit(RLIMIT_CORE, &noCore);
            dup2(ends[1], STDERR_FILENO);
            m_helper.Set(name, StringValue(value));
            Line(2);
            Run(1);
            _exit(0);
        }
        close(ends[1]);
        std::string message;
        for (char letter; read(ends[0], &letter, 1) == 1;)
        {
            message += letter;
        }
        close(ends[0]);
        int status = 0;
        waitpid(child, &status, 0);
        CHECK(status != 0);
        CHECK_EQ(message.find(name) == std::string::npos ? message : name, name);
    }
}

} // namespace ns3::bmlrp::test
