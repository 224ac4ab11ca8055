// SPDX-License-Identifier: MIT

// Runs one scenario under BMLRP or one of its peers, and writes one row of CSV:
//
//   bmlrp-compare --protocol=olsr --scenario=walk-100 --RngRun=3
//
// docs/using/compare.md describes the scenarios and the flags.

#include "../meter/marks.h"
#include "output/report.h"
#include "radio/radio.h"
#include "settings/size.h"
#include "settings/unused.h"
#include "traffic/traffic.h"
#include "world/mobility.h"

#include "ns3/simulator.h"

#include <cstdlib>
#include <exception>
#include <iostream>

int
main(int argc, char* argv[])
{
    using namespace compare;
    // ns-3's models answer a bad attribute with a message and std::terminate(). Until time 0 has
    // passed, that is a refusal like any other, and no crash.
    const auto crash = std::set_terminate([] { std::_Exit(1); });
    try
    {
        Options options = ReadOptions(argc, argv);
        RefuseOversized(options);
        CheckWritable(options);
        UnusedAttributes unused(options);
        Movement movement = DrawMovement(options);
        const World world = BuildWorld(options, movement);
        const auto restore = +[](std::terminate_handler handler) { std::set_terminate(handler); };
        ns3::Simulator::Schedule(ns3::TimeStep(1), restore, crash);
        if (!options.traceSummary.empty())
        {
            std::cerr << "bmlrp-compare: " << options.traceSummary << '\n';
        }
        for (const std::string& warning : options.warnings)
        {
            std::cerr << "bmlrp-compare: warning: " << warning << '\n';
        }
        unused.WarnAfterSetUp();
        if (options.check)
        {
            // Some protocols examine their attributes only as they start.
            ns3::Simulator::Stop(ns3::Seconds(0));
            ns3::Simulator::Run();
            ns3::Simulator::Destroy();
            return 0;
        }
        MarkHops(world.nodes);
        Traffic traffic(world);

        std::optional<ColdStart> coldStart;
        if (options.coldStart)
        {
            coldStart = MeasureColdStart(options, movement, traffic);
        }
        if (!options.pcap.empty())
        {
            Capture(world.radios, options.pcap);
        }
        WriteReport(options, RunAndMeasure(options, movement, world, traffic), coldStart);
        unused.WarnAfterRun();
        return 0;
    }
    catch (const std::bad_alloc&)
    {
        std::cerr << "bmlrp-compare: the run is out of memory; " << MemoryLimit() << '\n';
        return 1;
    }
    catch (const std::exception& fault)
    {
        std::cerr << "bmlrp-compare: " << fault.what() << '\n';
        return 1;
    }
}
