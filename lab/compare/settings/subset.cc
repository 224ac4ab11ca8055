// SPDX-License-Identifier: MIT

#include "subset.h"

#include "../../meter/text.h"
#include "../radio/channel.h"
#include "../world/battery.h"
#include "attributes.h"
#include "flags.h"

#include "ns3/channel.h"
#include "ns3/ipv4.h"
#include "ns3/string.h"

#include <algorithm>
#include <sstream>
#include <stdexcept>

namespace compare
{

using namespace ns3;

namespace
{

/// Why nodes cannot differ in an attribute, or null if they can.
const char*
Obstacle(const Options& o, const Setting& setting)
{
    const std::string& name = setting.about.name;
    if (setting.IsOf("ns3::MobilityModel") || setting.IsOf("ns3::PositionAllocator"))
    {
        return "all nodes follow --mobility, but for --standing";
    }
    if (setting.IsOf("ns3::Channel") || setting.IsOf("ns3::PropagationLossModel") ||
        setting.IsOf("ns3::PropagationDelayModel") ||
        (setting.IsOf("ns3::WifiPhy") && (name.rfind("Channel", 0) == 0 || name == "Frequency")))
    {
        return "all nodes share one channel";
    }
    if (setting.IsOfEnergySource() && (o.battery == 0 || name != "BasicEnergySourceInitialEnergyJ"))
    {
        return "supplies differ only in BasicEnergySourceInitialEnergyJ, and only with --battery";
    }
    if (setting.IsOf("ns3::WifiRadioEnergyModel"))
    {
        return "all radios draw the same currents";
    }
    const bool settable =
        (setting.about.flags & TypeId::ATTR_SET) && setting.about.accessor->HasSetter();
    return settable ? nullptr : "ns-3 cannot set it in an object that exists";
}

/// Adds `object` and all that it holds, short of the channel, by which other nodes are reached.
void
Collect(Ptr<Object> object, std::vector<Ptr<Object>>& found)
{
    if (!object || DynamicCast<Channel>(object) ||
        std::count(found.begin(), found.end(), object) > 0)
    {
        return;
    }
    found.push_back(object);
    for (auto others = object->GetAggregateIterator(); others.HasNext();)
    {
        Collect(ConstCast<Object>(others.Next()), found);
    }
    for (const auto& part : PartsOf(object, true))
    {
        Collect(part, found);
    }
}

} // namespace

std::map<std::string, std::string>
ReadSubsetAttributes(const Options& o)
{
    std::map<std::string, std::string> attributes;
    std::istringstream words(o.subsetText);
    std::string name;
    for (std::string word; words >> word;)
    {
        // A value may have spaces, as a Box or a list has.
        const size_t equals = word.find('=');
        if (equals != std::string::npos && word.find("::") < equals)
        {
            name = word.substr(0, equals);
            attributes[name] = word.substr(equals + 1);
        }
        else if (name.empty() || equals != std::string::npos)
        {
            throw std::runtime_error(
                "--subsetAttributes must be like ns3::WifiPhy::TxGain=3, not " + Quote(word));
        }
        else
        {
            attributes[name] += " " + word;
        }
    }
    for (const auto& [full, value] : attributes)
    {
        try
        {
            const auto setting = FindAttribute(full);
            if (!setting || !setting->about.checker->CreateValidValue(StringValue(value)))
            {
                ExplainRefusal(full, value);
            }
            if (const char* obstacle = Obstacle(o, *setting))
            {
                setting->Refuse(obstacle);
            }
        }
        catch (const std::runtime_error& fault)
        {
            throw std::runtime_error(std::string("in --subsetAttributes, ") + fault.what());
        }
    }
    return attributes;
}

void
SetSubsetAttributes(Options& o, const World& world)
{
    if (std::count(o.subset.members.begin(), o.subset.members.end(), true) == 0)
    {
        return;
    }
    std::set<std::string> used;
    o.leaves.members.resize(o.nodes);
    for (uint32_t i = 0; i < o.nodes; ++i)
    {
        if (!o.subset.Has(i))
        {
            continue;
        }
        std::vector<Ptr<Object>> objects;
        Collect(world.nodes.Get(i), objects);
        Collect(BatteryOf(world.nodes.Get(i)), objects);
        for (const auto& [name, value] : o.subsetAttributes)
        {
            const Setting setting = FindAttribute(name).value();
            for (const auto& object : objects)
            {
                if (setting.IsIn(*object))
                {
                    object->SetAttribute(setting.about.name, StringValue(value));
                    used.insert(name);
                }
            }
        }
        const auto [ip, interface] = world.interfaces.Get(i);
        o.leaves.members[i] = !ip->IsForwarding(interface);
    }
    for (const auto& attribute : o.subsetAttributes)
    {
        if (used.count(attribute.first) == 0)
        {
            o.warnings.push_back(attribute.first +
                                 " in --subsetAttributes has no effect, since the nodes start "
                                 "without an object of that type");
        }
    }
    o.subsetRanges = SubsetRanges(o, world.radios);
}

} // namespace compare
