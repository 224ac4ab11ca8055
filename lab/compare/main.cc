// SPDX-License-Identifier: MIT

// Runs one scenario under BMLRP or one of its peers, and writes one row of CSV:
//
//   bmlrp-compare --protocol=olsr --scenario=walk-100 --RngRun=3
//
// docs/using/compare.md describes the scenarios and the flags, and docs/reference/metrics.md the columns.

#include "../meter/marks.h"
#include "world/mobility.h"
#include "radio/radio.h"
#include "output/report.h"
#include "traffic/traffic.h"

#include "ns3/simulator.h"

#include <iostream>

int
main(int argc, char* argv[])
{
    using namespace compare;
    try
    {
        const Options options = ReadOptions(argc, argv);
        CheckWritable(options);
        const Movement movement = DrawMovement(options);
        const World world = BuildWorld(options, movement);
        for (const std::string& warning : options.warnings)
        {
            std::cerr << "bmlrp-compare: warning: " << warning << '\n';
        }
        if (options.check)
        {
            // Some protocols examine their attributes only as they start.
            ns3::Simulator::Stop(ns3::Seconds(0));
            ns3::Simulator::Run();
            ns3::Simulator::Destroy();
            return 0;
        }
        MarkHops(world.nodes);
        Traffic traffic(world, options.packetSize);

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
        return 0;
    }
    catch (const std::exception& fault)
    {
        std::cerr << "bmlrp-compare: " << fault.what() << '\n';
        return 1;
    }
}
