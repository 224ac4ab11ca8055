// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_ATTRIBUTES_H
#define BMLRP_COMPARE_ATTRIBUTES_H

#include "options.h"

#include "ns3/attribute.h"

namespace compare
{

struct World;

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
