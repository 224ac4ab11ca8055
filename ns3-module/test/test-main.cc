// SPDX-License-Identifier: MIT

#include "ns3/test.h"

#include <string>
#include <vector>

/// Runs the suite against an installed ns-3, which has no test runner. Takes test-runner's flags.
int
main(int argc, char* argv[])
{
    std::string suite = "--suite=routing-bmlrp";
    std::string verbose = "--verbose";
    std::vector<char*> arguments(argv, argv + argc);
    arguments.insert(arguments.end(), {suite.data(), verbose.data(), nullptr});
    return ns3::TestRunner::Run(argc + 2, arguments.data());
}
