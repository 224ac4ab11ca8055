// SPDX-License-Identifier: MIT

#include "ns3-mobility.h"

#include "../../meter/text.h"
#include "../settings/attributes.h"
#include "draws.h"

#include "ns3/box.h"
#include "ns3/double.h"
#include "ns3/mobility-model.h"
#include "ns3/object-factory.h"
#include "ns3/pointer.h"
#include "ns3/position-allocator.h"
#include "ns3/random-variable-stream.h"
#include "ns3/rectangle.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <stdexcept>

namespace compare
{

using namespace ns3;

namespace
{

/// The seconds between looks at a model, which need not announce its turns.
constexpr double STEP = 0.1;
/// The metres by which it may have left its track by then.
constexpr double TOLERANCE = 0.001;

/// The most turns in one instant. Some models bounce for ever in an area without room.
constexpr uint32_t MOST_TURNS = 1000;

/// Whether the model has an attribute that takes such a value.
template <typename Value = AttributeValue>
bool
Takes(const Options& o, const std::string& attribute)
{
    TypeId::AttributeInformation about;
    return TypeId::LookupByName(o.mobility).LookupAttributeByName(attribute, &about) &&
           DynamicCast<Value>(about.checker->Create());
}

bool
IsOwn(const Options& o, const std::string& attribute)
{
    return IsSet(o, o.mobility + "::" + attribute);
}

PointerValue
Uniform(double least, double most)
{
    return PointerValue(CreateObjectWithAttributes<UniformRandomVariable>("Min",
                                                                          DoubleValue(least),
                                                                          "Max",
                                                                          DoubleValue(most)));
}

/// Makes one node's model, with whichever of the usual attributes it has set from the flags.
Ptr<MobilityModel>
MakeModel(const Options& o)
{
    if (o.minSpeed == 0 && Takes(o, "MinSpeed") && !IsOwn(o, "MinSpeed"))
    {
        throw std::runtime_error("--mobility=" + o.mobility + " needs a --minSpeed above 0");
    }
    ObjectFactory factory(o.mobility);
    const auto offer = [&](const std::string& name, const auto& value) {
        if (Takes<std::decay_t<decltype(value)>>(o, name) && !IsOwn(o, name))
        {
            factory.Set(name, value);
        }
    };
    offer("Bounds", RectangleValue({0, o.width, 0, o.height}));
    offer("Bounds", BoxValue({0, o.width, 0, o.height, 0, o.altitude}));
    const auto targets =
        CreateObjectWithAttributes<RandomRectanglePositionAllocator>("X",
                                                                     Uniform(0, o.width),
                                                                     "Y",
                                                                     Uniform(0, o.height));
    offer("PositionAllocator", PointerValue(targets));
    offer("Speed", Uniform(o.minSpeed, o.maxSpeed));
    offer("MeanVelocity", Uniform(o.minSpeed, o.maxSpeed));
    offer("Pause", Uniform(o.pause, o.pause));
    const std::pair<const char*, double> numbers[] = {{"MinX", 0},
                                                      {"MaxX", o.width},
                                                      {"MinY", 0},
                                                      {"MaxY", o.height},
                                                      {"MinSpeed", o.minSpeed},
                                                      {"MaxSpeed", o.maxSpeed},
                                                      {"MinPause", o.pause},
                                                      {"MaxPause", o.pause}};
    for (const auto& [name, value] : numbers)
    {
        offer(name, DoubleValue(value));
    }
    return factory.Create<MobilityModel>();
}

/// What is known of one node's movement so far.
struct Record
{
    Track track;
    uint32_t turns = 0; ///< At the start of its last leg.
};

void
NoteCourse(Record* record, Ptr<const MobilityModel> model)
{
    const bool again = record->track.Legs().back().start == Now().GetSeconds();
    record->turns = again ? record->turns + 1 : 0;
    if (record->turns > MOST_TURNS)
    {
        throw std::runtime_error("--mobility: the model turns for ever at " +
                                 FormatNumber(Now().GetSeconds(), 6) +
                                 " s; it may need more --width or --height");
    }
    record->track.Steer(Now().GetSeconds(), model->GetPosition(), model->GetVelocity());
}

void
Look(Record* record, Ptr<MobilityModel> model)
{
    if (CalculateDistance(record->track.At(Now().GetSeconds()), model->GetPosition()) > TOLERANCE)
    {
        NoteCourse(record, model);
    }
    Simulator::Schedule(Seconds(STEP), &Look, record, model);
}

} // namespace

ModelTraits
TraitsOf(const Options& o)
{
    const auto isModel = [](TypeId type) {
        return type.IsChildOf(MobilityModel::GetTypeId()) && type.HasConstructor();
    };
    if (TypeId type; !TypeId::LookupByNameFailSafe(o.mobility, &type) || !isModel(type))
    {
        throw std::runtime_error(
            "--mobility: " + Quote(o.mobility) +
            " is no MobilityModel, as ns3::GaussMarkovMobilityModel, "
            "ns3::RandomWalk2dMobilityModel and ns3::RandomDirection2dMobilityModel are; name the "
            "library of your own with --load");
    }
    for (const char* name :
         {"Waypoint", "Hierarchical", "ConstantVelocity", "ConstantAcceleration"})
    {
        if (o.mobility == std::string("ns3::") + name + "MobilityModel")
        {
            throw std::runtime_error("--mobility: " + o.mobility +
                                     " moves only as a script tells it to; use --mobilityTrace");
        }
    }
    ModelTraits traits;
    traits.flies = Takes<BoxValue>(o, "Bounds");
    for (const char* name : {"Speed", "MeanVelocity", "MinSpeed", "MaxSpeed"})
    {
        traits.hasSpeed |= Takes(o, name);
        traits.ownSpeed |= IsOwn(o, name);
    }
    for (const char* name : {"Pause", "MinPause", "MaxPause"})
    {
        traits.hasPause |= Takes(o, name);
        traits.ownPause |= IsOwn(o, name);
    }
    return traits;
}

bool
IsOfTheArea(const std::string& attribute)
{
    static const std::set<std::string>
        names{"Bounds", "PositionAllocator", "MinX", "MaxX", "MinY", "MaxY", "Z"};
    return names.count(attribute) > 0;
}

Movement
RecordModel(const Options& o)
{
    std::vector<Record> records;
    records.reserve(o.nodes); // The listeners point into it.
    std::vector<Ptr<MobilityModel>> models;
    for (uint32_t node = 0; node < o.nodes; ++node)
    {
        const auto random = Stream(Purpose::NODE, node);
        const Vector start{random->GetValue(0, o.width),
                           random->GetValue(0, o.height),
                           random->GetValue(0, o.altitude)};
        Record* record = &records.emplace_back(Record{Track(start)});
        if (o.maxSpeed == 0)
        {
            continue; // Some models divide by the speed.
        }
        const auto model = models.emplace_back(MakeModel(o));
        model->AssignStreams(StreamNumber(Draw::MODEL, node));
        model->SetPosition(start);
        model->TraceConnectWithoutContext("CourseChange", MakeBoundCallback(&NoteCourse, record));
        model->Initialize();
        Simulator::ScheduleNow(&Look, record, model);
    }
    Simulator::Stop(Seconds(o.End()));
    Simulator::Run();
    Simulator::Destroy();
    Movement movement;
    for (Record& record : records)
    {
        record.track.Place(o.End(), record.track.At(o.End()));
        movement.push_back(std::move(record.track));
    }
    return movement;
}

} // namespace compare
