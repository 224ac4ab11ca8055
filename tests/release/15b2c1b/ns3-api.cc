// SPDX-License-Identifier: MIT

// What release 15b2c1b added to the ns-3 interface. This file never changes, and must compile, link
// and exit with 0.

#include "ns3/bmlrp-fast-channel-helper.h"
#include "ns3/bmlrp-metrics-helper.h"
#include "ns3/bmlrp-routing-protocol.h"
#include "ns3/packet.h"

using namespace ns3;
using M = BmlrpMetricsHelper;
using P = bmlrp::RoutingProtocol;

static_assert(std::is_convertible_v<BmlrpFastChannelHelper*, YansWifiPhyHelper*>);
static_assert(std::is_default_constructible_v<M> && std::is_copy_constructible_v<M>);
static_assert(std::is_void_v<decltype(M().Install(NodeContainer(), Time(), Time(), 9))>);
static_assert(std::is_void_v<decltype(M().Write())>);

void (M::*g_setRange)(double) = &M::SetRange;
void (M::*g_install)(const NodeContainer&, Time, Time, uint16_t, uint16_t) = &M::Install;
void (M::*g_write)(const std::string&) const = &M::Write;
void (P::*g_add)(Ipv4Address, Ipv4Mask) = &P::AddHostNetworkAssociation;
void (P::*g_remove)(Ipv4Address, Ipv4Mask) = &P::RemoveHostNetworkAssociation;
void (P::*g_table)(Ptr<Ipv4StaticRouting>) = &P::SetRoutingTableAssociation;
P::TxControlTracedCallback g_control = [](Ptr<const Packet>, uint32_t) {};
P::TxDataTracedCallback g_data = [](Ptr<const Packet>, uint32_t, uint32_t) {};

int
main()
{
    const BmlrpFastChannelHelper phy;
    const auto protocol = CreateObject<P>();
    // ns-3 aborts if a trace's arguments are not the callback's.
    return !(protocol->TraceConnectWithoutContext("TxControl", MakeCallback(g_control)) &&
             protocol->TraceConnectWithoutContext("TxData", MakeCallback(g_data)));
}
