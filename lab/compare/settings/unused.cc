// SPDX-License-Identifier: MIT

#include "unused.h"

#include "ns3/boolean.h"

#include <iostream>
#include <utility>

namespace compare
{

using namespace ns3;

namespace
{

/// Stands behind an attribute of its own, which ns-3 sets in every object that it constructs.
struct Witness : AttributeAccessor
{
    bool Set(ObjectBase*, const AttributeValue&) const override
    {
        return *created = true;
    }

    bool Get(const ObjectBase*, AttributeValue&) const override
    {
        return false;
    }

    bool HasGetter() const override
    {
        return false;
    }

    bool HasSetter() const override
    {
        return true;
    }

    std::shared_ptr<bool> created = std::make_shared<bool>(false);
};

} // namespace

UnusedAttributes::UnusedAttributes(const Options& o)
{
    for (const std::string& name : o.attributeNames)
    {
        // The others are globals.
        if (const size_t colons = name.rfind("::"); colons != std::string::npos)
        {
            TypeId type = TypeId::LookupByName(name.substr(0, colons));
            const auto witness = Create<Witness>();
            type.AddAttribute("CompareWitness" + std::to_string(m_watched.size()),
                              "Tells bmlrp-compare that the class is in use.",
                              TypeId::ATTR_CONSTRUCT,
                              BooleanValue(),
                              witness,
                              MakeBooleanChecker());
            m_watched.push_back({name, type, witness->created});
        }
    }
}

void
UnusedAttributes::WarnAfterSetUp()
{
    for (const char* base : {"ns3::Ipv4RoutingProtocol",
                             "ns3::WifiRemoteStationManager",
                             "ns3::PropagationLossModel",
                             "ns3::PropagationDelayModel"})
    {
        Warn(TypeId::LookupByName(base));
    }
}

void
UnusedAttributes::WarnAfterRun()
{
    Warn(std::nullopt);
}

void
UnusedAttributes::Warn(std::optional<TypeId> base)
{
    for (const auto& [name, type, settled] : m_watched)
    {
        if ((!base || type.IsChildOf(*base)) && !std::exchange(*settled, true))
        {
            std::cerr << "bmlrp-compare: warning: --" << name
                      << " has no effect, since this run creates no " << type.GetName() << '\n';
        }
    }
}

} // namespace compare
