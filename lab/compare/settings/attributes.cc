// SPDX-License-Identifier: MIT

#include "attributes.h"

#include "../../meter/text.h"
#include "../world/ns3-mobility.h"
#include "../world/world.h"
#include "library.h"

#include "ns3/channel.h"
#include "ns3/config.h"
#include "ns3/object-ptr-container.h"
#include "ns3/pointer.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/string.h"
#include "ns3/wifi-net-device.h"

#include <algorithm>
#include <stdexcept>

namespace compare
{

using namespace ns3;

bool
Setting::IsOf(const std::string& name) const
{
    TypeId base;
    return TypeId::LookupByNameFailSafe(name, &base) && (type == base || type.IsChildOf(base));
}

bool
Setting::IsIn(const Object& object) const
{
    const TypeId own = object.GetInstanceTypeId();
    return own == type || own.IsChildOf(type);
}

bool
Setting::IsOfEnergySource() const
{
    return type.GetName().find("EnergySource") != std::string::npos;
}

void
Setting::Refuse(const std::string& why) const
{
    throw std::runtime_error("--" + fullName + " would have no effect: " + why);
}

std::optional<Setting>
FindAttribute(const std::string& name)
{
    const size_t colons = name.rfind("::");
    TypeId type;
    if (colons != std::string::npos && TypeId::LookupByNameFailSafe(name.substr(0, colons), &type))
    {
        for (size_t i = 0; i < type.GetAttributeN(); ++i)
        {
            if (type.GetAttribute(i).name == name.substr(colons + 2))
            {
                return Setting{name, type, i, type.GetAttribute(i)};
            }
        }
    }
    return std::nullopt;
}

namespace
{

std::vector<Setting>
Settings(const Options& o)
{
    std::vector<Setting> settings;
    for (const std::string& name : o.attributeNames)
    {
        if (const auto setting = FindAttribute(name))
        {
            settings.push_back(*setting);
        }
    }
    return settings;
}

bool
IsPointer(const TypeId::AttributeInformation& about)
{
    return dynamic_cast<const PointerChecker*>(PeekPointer(about.checker)) != nullptr;
}

/// Adds `object` and whatever its attributes point to.
void
Collect(Ptr<Object> object, std::vector<Ptr<Object>>& found)
{
    if (!object || std::find(found.begin(), found.end(), object) != found.end())
    {
        return;
    }
    found.push_back(object);
    if (const auto loss = DynamicCast<PropagationLossModel>(object))
    {
        Collect(loss->GetNext(), found);
    }
    for (const auto& part : PartsOf(object, false))
    {
        Collect(part, found);
    }
}

/// The value that `object` holds in place of the setting's, if it differs and can be read.
std::optional<std::string>
OtherValue(const Setting& setting, const Object& object)
{
    const auto& about = setting.about;
    // ns-3 rounds the first, and fills in the blanks of the second.
    const bool normalised =
        about.name == "FragmentationThreshold" || about.name == "ChannelSettings";
    const Ptr<AttributeValue> held = about.checker->Create();
    if (normalised || !about.accessor->HasGetter() || !about.accessor->Get(&object, *held))
    {
        return std::nullopt;
    }
    std::string text = held->SerializeToString(about.checker);
    std::string wanted = about.initialValue->SerializeToString(about.checker);
    if (IsPointer(about))
    {
        // Each object has made its own from the description, so only the types compare.
        const auto pointee = DynamicCast<PointerValue>(held)->GetObject();
        text = pointee ? pointee->GetInstanceTypeId().GetName() : "0";
        wanted = wanted.substr(0, wanted.find('['));
    }
    return text == wanted ? std::nullopt : std::optional(text);
}

} // namespace

std::vector<Ptr<Object>>
PartsOf(Ptr<Object> object, bool listed)
{
    std::vector<Ptr<Object>> parts;
    for (TypeId type = object->GetInstanceTypeId(); type.HasParent(); type = type.GetParent())
    {
        for (size_t i = 0; i < type.GetAttributeN(); ++i)
        {
            const auto about = type.GetAttribute(i);
            const auto read = [&](AttributeValue& value) {
                return about.accessor->HasGetter() &&
                       about.accessor->Get(PeekPointer(object), value);
            };
            if (PointerValue pointer; IsPointer(about) && read(pointer))
            {
                parts.push_back(pointer.GetObject());
            }
            if (ObjectPtrContainerValue list;
                listed && DynamicCast<const ObjectPtrContainerChecker>(about.checker) && read(list))
            {
                std::for_each(list.Begin(), list.End(), [&](const auto& entry) {
                    parts.push_back(entry.second);
                });
            }
        }
    }
    return parts;
}

bool
SetDefault(const std::string& attribute, const std::string& value)
{
    auto setting = FindAttribute(attribute);
    if (!setting || !IsPointer(setting->about))
    {
        return Config::SetDefaultFailSafe(attribute, StringValue(value));
    }
    if (TypeId type; !TypeId::LookupByNameFailSafe(value.substr(0, value.find('[')), &type))
    {
        return false;
    }
    // ns-3 makes the object at once, and a random variable in it would take the next free stream
    // from the run. So that object only proves the text, on a fixed stream, and the text is kept.
    const std::string stream = "ns3::RandomVariableStream::Stream";
    const auto automatic = DefaultOf(stream);
    Config::SetDefault(stream, StringValue("0"));
    const bool valid = Config::SetDefaultFailSafe(attribute, StringValue(value));
    Config::SetDefault(stream, *automatic);
    return valid &&
           setting->type.SetAttributeInitialValue(setting->index, Create<StringValue>(value));
}

Ptr<const AttributeValue>
DefaultOf(const std::string& attribute)
{
    return FindAttribute(attribute).value().about.initialValue;
}

bool
IsSet(const Options& o, const std::string& attribute)
{
    return o.attributeNames.count(attribute) != 0;
}

void
Prefer(const Options& o, const std::string& attribute, const AttributeValue& value)
{
    if (!IsSet(o, attribute))
    {
        Config::SetDefault(attribute, value);
    }
}

void
RefuseReplacedAttributes(const Options& o)
{
    for (const Setting& setting : Settings(o))
    {
        const std::string& name = setting.about.name;
        if (setting.IsOf("ns3::MobilityModel") && IsTypeName(o.mobility) && IsOfTheArea(name))
        {
            setting.Refuse("use --width, --height and --altitude");
        }
        if ((setting.IsOf("ns3::MobilityModel") && !IsTypeName(o.mobility)) ||
            setting.IsOf("ns3::PositionAllocator"))
        {
            setting.Refuse("the movement follows --mobility or --mobilityTrace");
        }
        if (setting.IsOf("ns3::YansWifiChannel"))
        {
            setting.Refuse("use --channel");
        }
        if (setting.IsOf("ns3::PropagationLossModel") &&
            (name == "MaxRange" ||
             (o.rangeGiven && (name == "SystemLoss" || name.rfind("Reference", 0) == 0))))
        {
            setting.Refuse("it follows from --range");
        }
        if (setting.IsOf("ns3::TcpSocket") && name == "SegmentSize" && o.traffic == "tcp")
        {
            setting.Refuse("use --packetSize");
        }
        if (setting.IsOfEnergySource() && name != "BasicEnergySupplyVoltageV")
        {
            setting.Refuse(
                "the radios have a supply that never runs out, or else that of --battery");
        }
        if ((setting.about.flags & TypeId::ATTR_CONSTRUCT) == 0)
        {
            setting.Refuse("ns-3 does not read its default");
        }
    }
}

void
RefuseOverriddenAttributes(const Options& o, const World& world)
{
    const std::vector<Setting> settings = Settings(o);
    if (settings.empty())
    {
        return;
    }
    std::vector<Ptr<Object>> objects;
    Collect(world.radios.Get(0), objects);
    Collect(world.radios.Get(0)->GetChannel(), objects);
    for (const Setting& setting : settings)
    {
        bool used = false;
        for (const auto& object : objects)
        {
            if (setting.IsIn(*object))
            {
                used = true;
                if (const auto other = OtherValue(setting, *object))
                {
                    setting.Refuse("--radio=" + o.radio + " sets it to " + Quote(*other));
                }
            }
        }
        if (!used && setting.IsOf("ns3::ConstantRateWifiManager"))
        {
            setting.Refuse("--radio=" + o.radio + " controls its own rate");
        }
    }
}

} // namespace compare
