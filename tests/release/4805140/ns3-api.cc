// SPDX-License-Identifier: MIT

// The ns-3 interface of release 4805140. This file never changes, and must compile, link and exit
// with 0.

#include "ns3/bmlrp-helper.h"
#include "ns3/bmlrp-module.h"
#include "ns3/bmlrp-routing-protocol.h"
#include "ns3/log.h"
#include "ns3/node.h"
#include "ns3/string.h"

#include <iostream>
#include <type_traits>

using namespace ns3;
using bmlrp::RoutingProtocol;
using bmlrp::Stats;

namespace
{

static_assert(bmlrp::CONTROL_PROTOCOL == 253 && bmlrp::DATA_PROTOCOL == 254);
static_assert(RoutingProtocol::PAPER == RoutingProtocol::Profile(0));
static_assert(RoutingProtocol::TUNED == RoutingProtocol::Profile(1));
static_assert(std::is_convertible_v<BmlrpHelper*, Ipv4RoutingHelper*>);
static_assert(std::is_convertible_v<RoutingProtocol*, Ipv4RoutingProtocol*>);
static_assert(std::is_copy_constructible_v<BmlrpHelper> && std::is_copy_assignable_v<BmlrpHelper>);
static_assert(!std::is_final_v<BmlrpHelper> && !std::is_final_v<RoutingProtocol>);
static_assert(std::is_default_constructible_v<RoutingProtocol>);
static_assert(std::is_aggregate_v<Stats>);

void
OnDrop(const Ipv4Header&, Ptr<const Packet>, const std::string&)
{
}

void
OnLink(uint32_t, Ipv4Address)
{
}

int g_broken = 0;

void
Expect(bool holds, const std::string& what)
{
    if (!holds)
    {
        std::cerr << "No longer as released: " << what << '\n';
        ++g_broken;
    }
}

/// Compiles and links if `value` has the type, or has an overload that does.
template <typename Type>
void
Is(std::common_type_t<Type> value)
{
    [[maybe_unused]] volatile Type kept = value;
}

void
Signatures()
{
    using H = BmlrpHelper;
    Is<H* (H::*)() const>(&H::Copy);
    Is<Ptr<Ipv4RoutingProtocol> (H::*)(Ptr<Node>) const>(&H::Create);
    Is<void (H::*)(std::string, const AttributeValue&)>(&H::Set);
    Is<void (H::*)(Ptr<Node>, uint32_t)>(&H::ExcludeInterface);
    Is<int64_t (H::*)(NodeContainer, int64_t)>(&H::AssignStreams);

    using P = RoutingProtocol;
    Is<TypeId (*)()>(&P::GetTypeId);
    Is<void (P::*)(uint32_t)>(&P::ExcludeInterface);
    Is<int64_t (P::*)(int64_t)>(&P::AssignStreams);
    Is<Stats (P::*)() const>(&P::GetStats);
    Is<Ptr<Ipv4Route> (P::*)(Ptr<Packet>, const Ipv4Header&, Ptr<NetDevice>, Socket::SocketErrno&)>(
        &P::RouteOutput);
    Is<decltype(&P::RouteInput)>(
        &P::RouteInput); // Its signature is ns-3's, and differs by version.
    Is<void (P::*)(uint32_t)>(&P::NotifyInterfaceUp);
    Is<void (P::*)(uint32_t)>(&P::NotifyInterfaceDown);
    Is<void (P::*)(uint32_t, Ipv4InterfaceAddress)>(&P::NotifyAddAddress);
    Is<void (P::*)(uint32_t, Ipv4InterfaceAddress)>(&P::NotifyRemoveAddress);
    Is<void (P::*)(Ptr<Ipv4>)>(&P::SetIpv4);
    Is<void (P::*)(Ptr<OutputStreamWrapper>, Time::Unit) const>(&P::PrintRoutingTable);
    static_assert(std::is_void_v<decltype(std::declval<P&>().PrintRoutingTable(nullptr))>);
    Is<P::DropTracedCallback>(&OnDrop);
    Is<P::LinkTracedCallback>(&OnLink);

    Is<std::array<uint64_t, 32> Stats::*>(&Stats::updateBytes);
    Is<uint64_t Stats::*>(&Stats::helloBytes);
    Is<uint64_t Stats::*>(&Stats::flowBytes);
    Is<uint64_t Stats::*>(&Stats::routedMessages);
    Is<uint64_t Stats::*>(&Stats::lostMessages);
    Is<uint64_t Stats::*>(&Stats::malformed);
    Is<uint64_t Stats::*>(&Stats::refused);
    Is<uint64_t Stats::*>(&Stats::tableChanges);
    Is<uint64_t Stats::*>(&Stats::knownNodes);
}

void
ExpectAttribute(Ptr<Object> protocol,
                const std::string& name,
                const std::string& type,
                const std::string& initial,
                const std::string& other)
{
    TypeId::AttributeInformation info;
    StringValue value;
    Expect(protocol->GetInstanceTypeId().LookupAttributeByName(name, &info) &&
               info.checker->GetValueTypeName().find(type) != std::string::npos &&
               protocol->GetAttributeFailSafe(name, value) && value.Get() == initial &&
               protocol->SetAttributeFailSafe(name, StringValue(other)),
           "the attribute " + name);
}

} // namespace

int
main()
{
    Signatures();

    const auto node = CreateObject<Node>();
    BmlrpHelper().Create(node);
    const auto protocol = node->GetObject<RoutingProtocol>();
    ExpectAttribute(protocol, "Profile", "EnumValue", "Tuned", "Paper");
    ExpectAttribute(protocol, "Without", "StringValue", "", "repair+flows");
    ExpectAttribute(protocol, "HelloInterval", "TimeValue", "+1e+09ns", "10ms");
    ExpectAttribute(protocol, "MaxQueueLen", "UintegerValue", "64", "65536");
    ExpectAttribute(protocol, "MaxQueueTime", "TimeValue", "+5e+09ns", "1h");
    ExpectAttribute(protocol, "FillArpCache", "BooleanValue", "true", "false");

    // ns-3 aborts if a trace's arguments are not the callback's.
    Expect(protocol->TraceConnectWithoutContext("Drop", MakeCallback(&OnDrop)), "the trace Drop");
    for (const std::string name : {"LinkUp", "LinkDown"})
    {
        Expect(protocol->TraceConnectWithoutContext(name, MakeCallback(&OnLink)),
               "the trace " + name);
    }

    for (const std::string name : {"RoutingProtocol", "ControlHeader", "RoutingHeader"})
    {
        TypeId type;
        Expect(TypeId::LookupByNameFailSafe("ns3::bmlrp::" + name, &type) && type.HasConstructor(),
               "the type " + name);
    }
    Expect(LogComponent::GetComponentList()->count("BmlrpRoutingProtocol"), "the log component");
    return g_broken;
}
