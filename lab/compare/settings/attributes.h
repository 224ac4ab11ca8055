// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_ATTRIBUTES_H
#define BMLRP_COMPARE_ATTRIBUTES_H

#include "options.h"

#include "ns3/attribute.h"
#include "ns3/object.h"

namespace compare
{

struct World;

/// An attribute that the command line sets.
struct Setting
{
    std::string fullName;
    ns3::TypeId type;
    size_t index; ///< Among the attributes of the type.
    ns3::TypeId::AttributeInformation about;

    /// Whether the attribute belongs to the type `name` or to one derived from it.
    bool IsOf(const std::string& name) const;
    /// Whether `object` has the attribute.
    bool IsIn(const ns3::Object& object) const;
    /// Whether it belongs to an energy source, which ns-3 has moved to another namespace.
    bool IsOfEnergySource() const;
    /// Stops the program.
    [[noreturn]] void Refuse(const std::string& why) const;
};

/// The attribute of that name, and none for a global or a name that ns-3 does not know.
std::optional<Setting> FindAttribute(const std::string& name);

/// The objects that the attributes of `object` point to, and with `listed` those in its lists.
std::vector<ns3::Ptr<ns3::Object>> PartsOf(ns3::Ptr<ns3::Object> object, bool listed);

/// Sets an attribute's default without using up a random stream. Returns whether ns-3 took it.
bool SetDefault(const std::string& attribute, const std::string& value);

/// The default of an attribute that exists.
ns3::Ptr<const ns3::AttributeValue> DefaultOf(const std::string& attribute);

/// Whether the command line sets the attribute, as in "ns3::WifiPhy::TxGain".
bool IsSet(const Options& options, const std::string& attribute);

/// Gives an attribute the scenario's value, unless the command line sets it.
void Prefer(const Options& options, const std::string& attribute, const ns3::AttributeValue& value);

/// Throws a runtime_error if the command line sets an attribute for which a flag stands.
void RefuseReplacedAttributes(const Options& options);

/**
 * Throws a runtime_error if the radios or the channel do not have a value from the command line,
 * whether the scenario or one of ns-3's helpers overrode it.
 */
void RefuseOverriddenAttributes(const Options& options, const World& world);

} // namespace compare

#endif
