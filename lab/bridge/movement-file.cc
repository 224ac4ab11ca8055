// SPDX-License-Identifier: MIT

#include "movement-file.h"

#include "bmlrp-lab/src/lib.rs.h"
#include "rust/cxx.h"

#include <cmath>
#include <stdexcept>

namespace ns3::bmlrp::meter
{

MovementFile
ReadMovementFile(const std::string& path,
                 const std::string& activity,
                 const std::string& columns,
                 std::optional<double> start,
                 double seconds)
{
    const auto bytes = [](const std::string& text) {
        return rust::Slice<const uint8_t>(reinterpret_cast<const uint8_t*>(text.data()),
                                          text.size());
    };
    lab::Movement read;
    try
    {
        read = lab::read_movement(bytes(path),
                                  bytes(activity),
                                  bytes(columns),
                                  start.value_or(NAN),
                                  seconds);
    }
    catch (const rust::Error& fault)
    {
        throw std::runtime_error(fault.what());
    }
    MovementFile file;
    file.summary = std::string(read.summary);
    for (lab::Mover& node : read.nodes)
    {
        Mover& mover = file.nodes.emplace_back(Mover{node.number, {}, {}});
        const rust::Vec<double> way = std::move(node.waypoints);
        for (size_t i = 0; i < way.size(); i += 4)
        {
            mover.waypoints.emplace_back(way[i], Vector(way[i + 1], way[i + 2], way[i + 3]));
        }
        for (size_t i = 0; i < node.lifetimes.size(); i += 2)
        {
            mover.lifetimes.emplace_back(node.lifetimes[i], node.lifetimes[i + 1]);
        }
    }
    for (const rust::String& warning : read.warnings)
    {
        file.warnings.emplace_back(warning);
    }
    return file;
}

} // namespace ns3::bmlrp::meter
