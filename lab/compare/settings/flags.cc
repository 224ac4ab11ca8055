// SPDX-License-Identifier: MIT

#include "flags.h"

#include "../../meter/text.h"
#include "../version/version.h"
#include "attributes.h"
#include "library.h"
#include "options.h"

#include "ns3/command-line.h"
#include "ns3/config.h"
#include "ns3/string.h"
#include "ns3/type-id.h"

#include <algorithm>
#include <cmath>
#include <iostream>
#include <iterator>
#include <stdexcept>

namespace compare
{
namespace
{

/// A flag as the help shows it.
struct Flag
{
    const char* name;    ///< Without the dashes.
    const char* initial; ///< The default. SEM passes it back, so it is never empty.
    const char* help;    ///< SEM would take two dashes or a square bracket here for syntax.
};

const Flag FLAGS[] = {
    {"protocol",
     "bmlrp",
     "bmlrp, aodv, olsr, dsdv, dsr, hwmp, oracle, which is a bound and no protocol, or the TypeId "
     "of an Ipv4RoutingProtocol"},
    {"load", "none", "A shared library that has your own protocol"},
    {"scenario",
     "classic",
     "broch, congested, dense, gateway, sparse, tcp, classic, static-N, walk-N or fast-N, which "
     "sets every value left at auto"},
    {"nodes", "auto", "Number of nodes, in place of the scenario's N"},
    {"width", "auto", "Width of the area in metres"},
    {"height", "auto", "Height of the area in metres"},
    {"range",
     "auto",
     "Radio range in metres, in place of the scenario's or of what power and loss give"},
    {"radio", "auto", "b11, b2, a6, g, n, p, or default for whatever WifiHelper gives"},
    {"mobility",
     "auto",
     "waypoint, gauss-markov, motorway, group, manhattan, or the TypeId of a MobilityModel"},
    {"altitude", "auto", "Metres up to which nodes fly, under a model in three dimensions"},
    {"groupSize", "auto", "Nodes in a group"},
    {"groupRadius", "auto", "Metres that a node strays from the centre of its group"},
    {"blockSize", "auto", "Metres between the streets of manhattan"},
    {"standing",
     "none",
     "The nodes that stand still: a count such as 5, a share such as 10%, or a list such as "
     "nodes:0,3,5-9"},
    {"minSpeed", "auto", "Lowest speed in metres a second"},
    {"maxSpeed", "auto", "Highest speed in metres a second, or 0 to stand still"},
    {"pause", "auto", "Seconds of rest at each waypoint"},
    {"steadyState", "auto", "Begin random waypoint movement in its steady state"},
    {"traffic", "auto", "udp at a constant rate, poisson or on-off over UDP, or tcp in bulk"},
    {"onTime", "auto", "Mean seconds of a burst of on-off traffic"},
    {"offTime", "auto", "Mean seconds between two bursts"},
    {"stagger", "auto", "Seconds within which the flows start"},
    {"flowTable", "none", "A table of flows, with source, destination, start, stop, rate and size"},
    {"pattern", "auto", "pairs at random, or all-to-one"},
    {"gateways", "auto", "Nodes with a wire to a server, which is then one end of every flow"},
    {"gatewayFailure", "auto", "Time in seconds at which the last gateway fails, or 0 for never"},
    {"flows", "auto", "Number of simultaneous flows"},
    {"flowLifetime", "auto", "Seconds until a flow moves to another pair, or 0 for never"},
    {"packetSize", "auto", "Bytes of UDP or TCP payload"},
    {"packetRate", "auto", "Packets a second in each flow"},
    {"warmup", "auto", "Seconds before the traffic"},
    {"duration", "auto", "Seconds of traffic"},
    {"drain", "auto", "Seconds that the run waits after the traffic"},
    {"channel",
     "disk",
     "disk, friis, log-distance, two-ray, or fading for log-distance loss with Nakagami fading"},
    {"fastChannel", "auto", "Skip the receivers that a frame cannot reach"},
    {"fillArp", "false", "Fill every ARP cache with permanent entries"},
    {"tuneMac", "false", "Give any protocol the retry limits and wifi queues that BMLRP has"},
    {"mobilityTrace",
     "none",
     "A movement file: ns-2, SUMO's floating car data, a table, BonnMotion or the ONE"},
    {"mobilityActivity", "none", "SUMO's activity file for it"},
    {"mobilityColumns",
     "auto",
     "Its columns and their units, as in time=t,node=track_id,z=height(feet)"},
    {"traceStart", "auto", "The time in that file at which the run starts"},
    {"events", "none", "A table of failures, with time, node, and off or on as the state"},
    {"churn", "none", "The nodes that fail and return at random, written as for standing"},
    {"upTime", "auto", "Mean seconds until such a node fails"},
    {"downTime", "auto", "Mean seconds until it returns"},
    {"battery", "auto", "Joules in each node's battery, or 0 for an endless supply"},
    {"selfish",
     "none",
     "The nodes that drop data which they should relay, written as for standing"},
    {"selfishDrop", "auto", "The share of it that they drop"},
    {"subset", "none", "The nodes that have attributes of their own, written as for standing"},
    {"subsetAttributes", "none", "Those attributes, as ns3::Type::Name=value with spaces between"},
    {"coldStart", "false", "Also measure the time until every connected pair is reachable"},
    {"coldStartPairs", "0", "Size of a random sample of pairs for that, or 0 for all"},
    {"check", "false", "Only check the flags, attributes and files"},
    {"output", "none", "File for the CSV, in place of the standard output"},
    {"flowOutput", "none", "File for a further CSV, with a row for each flow"},
    {"seriesOutput", "none", "File for a further CSV, with a row for each interval of time"},
    {"seriesInterval", "auto", "Seconds in such an interval"},
    {"delayOutput", "none", "File for a further CSV, with a row for each percentile of the delay"},
    {"replayOutput", "none", "File for the JSON from which a campaign makes its replay"},
    {"pcap", "none", "Prefix of a capture file for each node"},
    {"progress", "auto", "Show progress on the standard error, by default on a terminal"},
};

std::string
Lower(std::string text)
{
    std::transform(text.begin(), text.end(), text.begin(), [](unsigned char c) {
        return static_cast<char>(std::tolower(c));
    });
    return text;
}

[[noreturn]] void
Refuse(const std::string& name, const std::string& wanted, const std::string& value)
{
    throw std::runtime_error("--" + name + " must be " + wanted + ", not " + Quote(value));
}

uint64_t
ReadWhole(const std::string& name, const std::string& value, uint64_t least, uint64_t most)
{
    const auto number = ParseNumber(value);
    if (!number || *number != std::floor(*number) || *number < least || *number > most)
    {
        Refuse(name,
               "a whole number from " + std::to_string(least) + " to " + std::to_string(most),
               value);
    }
    return static_cast<uint64_t>(*number);
}

/// Answers --help, --PrintAttributes and their like, mostly through ns-3, and ends the process.
void
Answer(const std::string& argument, const std::vector<std::string>& libraries)
{
    if (argument == "--version")
    {
        std::cout << "bmlrp-compare " << BMLRP_BUILD << ", ns-" << NS3_RELEASE << std::endl;
        std::exit(0);
    }
    if (argument == "--PrintLibraries")
    {
        std::copy(libraries.begin(),
                  libraries.end(),
                  std::ostream_iterator<std::string>(std::cout, "\n"));
        std::exit(0);
    }
    ns3::CommandLine line("bmlrp-compare");
    line.Usage("Runs one scenario under one routing protocol and writes one row of CSV.\n"
               "The same RngRun gives every protocol the same positions, movement and traffic.");
    std::map<std::string, std::string> shown;
    for (const Flag& flag : FLAGS)
    {
        line.AddValue(flag.name, flag.help, shown[flag.name] = flag.initial);
    }
    line.Parse(std::vector<std::string>{"bmlrp-compare", argument});
}

} // namespace

void
ExplainRefusal(const std::string& name, const std::string& value)
{
    const size_t colons = name.rfind("::");
    if (colons == std::string::npos)
    {
        std::string loose = Lower(name);
        loose.erase(
            std::remove_if(loose.begin(), loose.end(), [](char c) { return c == '-' || c == '_'; }),
            loose.end());
        std::string hint = "--help lists the flags";
        for (const Flag& flag : FLAGS)
        {
            hint =
                Lower(flag.name) == loose ? std::string("did you mean --") + flag.name + "?" : hint;
        }
        throw std::runtime_error("unknown flag --" + name + "; " + hint);
    }
    const std::string type = name.substr(0, colons);
    ns3::TypeId id;
    if (!ns3::TypeId::LookupByNameFailSafe(type, &id))
    {
        throw std::runtime_error("--" + name + ": ns-3 has no type " + Quote(type) +
                                 "; --PrintTypeIds lists them");
    }
    for (size_t i = 0; i < id.GetAttributeN(); ++i)
    {
        const auto attribute = id.GetAttribute(i);
        if (attribute.name == name.substr(colons + 2))
        {
            const auto& checker = *attribute.checker;
            Refuse(name,
                   "a valid " + (checker.HasUnderlyingTypeInformation()
                                     ? checker.GetUnderlyingTypeInformation()
                                     : checker.GetValueTypeName()),
                   value);
        }
    }
    throw std::runtime_error("--" + name + ": no such attribute; --PrintAttributes=" + type +
                             " lists them");
}

void
RefuseVoid(const Flags& flags,
           const std::vector<std::string>& names,
           const std::string& circumstance)
{
    for (const std::string& name : names)
    {
        if (flags.Given(name))
        {
            throw std::runtime_error("--" + name + " has no effect " + circumstance);
        }
    }
}

Flags::Flags(int argc, char* argv[])
{
    for (const Flag& flag : FLAGS)
    {
        m_values[flag.name] = flag.initial;
    }
    // Questions and attributes wait until the libraries have registered their types.
    std::vector<std::string> questions;
    std::vector<std::pair<std::string, std::string>> attributes;
    for (int i = 1; i < argc; ++i)
    {
        const std::string argument = std::string(argv[i]) == "-h" ? "--help" : argv[i];
        if (argument.rfind("--", 0) != 0)
        {
            throw std::runtime_error("unexpected " + Quote(argument) +
                                     "; write flags as --name=value");
        }
        const size_t equals = argument.find('=');
        const bool bare = equals == std::string::npos;
        const std::string name = argument.substr(2, bare ? equals : equals - 2);
        if (name == "help" || name == "version" || name.rfind("Print", 0) == 0)
        {
            questions.push_back(argument);
            continue;
        }
        const bool own = m_values.count(name) != 0;
        const bool isSwitch = name == "fillArp" || name == "coldStart" || name == "check" ||
                              name == "progress" || name == "fastChannel" || name == "tuneMac" ||
                              name == "steadyState";
        if (own && bare && !isSwitch)
        {
            throw std::runtime_error(argument + " needs a value; write " + argument + "=value");
        }
        const std::string value = bare ? "true" : argument.substr(equals + 1);
        if (own)
        {
            m_values[name] = value;
        }
        else
        {
            attributes.emplace_back(name, value);
        }
    }
    const auto libraries = LoadLibraries(Path("load"), Text("protocol"));
    if (!questions.empty())
    {
        Answer(questions.front(), libraries);
    }
    for (const auto& [name, value] : attributes)
    {
        SetInNs3(name, value);
    }
}

void
Flags::SetInNs3(const std::string& name, const std::string& value)
{
    if (name == "RngRun" || name == "RngSeed")
    {
        // The seed must be below the smaller modulus of ns-3's generator.
        const uint64_t number = name == "RngRun" ? ReadWhole(name, value, 0, 999999999999999)
                                                 : ReadWhole(name, value, 1, 4294944442);
        ns3::Config::SetGlobal(name, ns3::StringValue(std::to_string(number)));
        return;
    }
    if (!ns3::Config::SetGlobalFailSafe(name, ns3::StringValue(value)) && !SetDefault(name, value))
    {
        ExplainRefusal(name, value);
    }
    m_attributes += (m_attributes.empty() ? "" : " ") + name + "=" + value;
    m_attributeNames.insert(name);
}

bool
Flags::Given(const std::string& name) const
{
    return std::any_of(std::begin(FLAGS), std::end(FLAGS), [&](const Flag& flag) {
        return flag.name == name && Text(name) != flag.initial;
    });
}

const std::string&
Flags::Text(const std::string& name) const
{
    return m_values.at(name);
}

std::string
Flags::Choice(const std::string& name, const std::vector<std::string>& choices) const
{
    std::string listed;
    for (const auto& choice : choices)
    {
        if (choice == Lower(Text(name)))
        {
            return choice;
        }
        listed += (listed.empty() ? "one of " : ", ") + choice;
    }
    Refuse(name, listed, Text(name));
}

std::string
Flags::Choice(const std::string& name,
              const std::vector<std::string>& choices,
              const std::string& automatic) const
{
    return Given(name) ? Choice(name, choices) : automatic;
}

std::string
Flags::Path(const std::string& name) const
{
    return Given(name) ? Text(name) : "";
}

std::optional<bool>
Flags::Switch(const std::string& name) const
{
    const std::string value = Lower(Text(name));
    if (value == "auto")
    {
        return std::nullopt;
    }
    const bool on = value == "true" || ParseNumber(value) == 1.0;
    if (!on && value != "false" && ParseNumber(value) != 0.0)
    {
        Refuse(name, "0, 1, false or true", Text(name));
    }
    return on;
}

std::optional<double>
Flags::Number(const std::string& name, double least, double most) const
{
    if (Text(name) == "auto")
    {
        return std::nullopt;
    }
    const auto number = ParseNumber(Text(name));
    if (!number || *number < least || *number > most)
    {
        Refuse(name,
               "a plain number from " + FormatNumber(least) + " to " + FormatNumber(most),
               Text(name));
    }
    return number;
}

std::optional<uint32_t>
Flags::Whole(const std::string& name, uint32_t least, uint32_t most) const
{
    if (Text(name) == "auto")
    {
        return std::nullopt;
    }
    return static_cast<uint32_t>(ReadWhole(name, Text(name), least, most));
}

const std::string&
Flags::Attributes() const
{
    return m_attributes;
}

const std::set<std::string>&
Flags::AttributeNames() const
{
    return m_attributeNames;
}

} // namespace compare
