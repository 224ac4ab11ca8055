// SPDX-License-Identifier: MIT

#include "mesh.h"

#include "../settings/attributes.h"
#include "../version/version.h"

#include <iostream>
#include <stdexcept>

#ifdef COMPARE_HAS_MESH
#include "ns3/boolean.h"
#include "ns3/dot11s-installer.h"
#include "ns3/mesh-point-device.h"
#include "ns3/mesh-wifi-interface-mac.h"
#include "ns3/pointer.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-module.h" // With the scheduler, in the versions that have one.
#endif

namespace compare
{

using namespace ns3;

#ifdef COMPARE_HAS_MESH

namespace
{

/// From ns-3.37 on, the mesh MAC uses its scheduler before WifiMacHelper gives it one.
template <typename Mac>
auto
LendScheduler(Mac& mac, int) -> decltype(&Mac::SetMacQueueScheduler, void())
{
    using Scheduler = std::remove_reference_t<decltype(*mac.GetMacQueueScheduler())>;
    mac.SetMacQueueScheduler(ObjectFactory("ns3::FcfsWifiQueueScheduler").Create<Scheduler>());
}

/// Earlier versions have none.
template <typename Mac>
void
LendScheduler(Mac&, long)
{
}

/// ns-3's mesh MAC, in a state in which WifiHelper can install it.
class MeshMac : public MeshWifiInterfaceMac
{
  public:
    /// The class's type.
    static TypeId GetTypeId()
    {
        static TypeId id = TypeId("ns3::BmlrpCompareMeshMac")
                               .SetParent<MeshWifiInterfaceMac>()
                               .AddConstructor<MeshMac>();
        return id;
    }

    MeshMac()
    {
        LendScheduler(*this, 0);
    }
};

} // namespace

void
UseMeshMac(const Options& o, WifiMacHelper& mac)
{
    if (o.radio == "n" || o.radio == "default")
    {
        throw std::runtime_error("--protocol=hwmp cannot use --radio=" + o.radio +
                                 ": the mesh of ns-" + NS3_RELEASE + " needs b11, b2, a6, g or p");
    }
    const std::string release = std::string(NS3_RELEASE).substr(0, 4);
    if (o.radio == "g" && (release == "3.37" || release == "3.38"))
    {
        throw std::runtime_error("--protocol=hwmp cannot use --radio=g: the mesh of ns-" + release +
                                 " crashes on its extended rates");
    }
    if (release == "3.37")
    {
        std::cerr << "bmlrp-compare: warning: the mesh of ns-3.37 can abort on a busy channel; "
                     "use ns-3.44\n";
    }
    // With ns-3's 41 ms and two beacons, a crowd's peering frames time out in the queue and are
    // sent again, which loses beacons and closes more links, until the channel carries nothing
    // else. HoldingTimeout must stay below the beacon interval, or two peers keep closing in turn.
    Prefer(o, "ns3::dot11s::PeerLink::RetryTimeout", TimeValue(Seconds(1)));
    Prefer(o, "ns3::dot11s::PeerLink::ConfirmTimeout", TimeValue(Seconds(1)));
    Prefer(o, "ns3::dot11s::PeerLink::MaxBeaconLoss", UintegerValue(20));
    mac.SetType(MeshMac::GetTypeId().GetName(), "QosSupported", BooleanValue(true));
}

NetDeviceContainer
InstallMeshPoints(const NetDeviceContainer& radios)
{
    NetDeviceContainer points;
    const auto stack = CreateObject<Dot11sStack>();
    for (uint32_t i = 0; i < radios.GetN(); ++i)
    {
        // Management frames go one for each access to the channel, as all other protocols' do.
        PointerValue voice;
        DynamicCast<WifiNetDevice>(radios.Get(i))->GetMac()->GetAttribute("VO_Txop", voice);
        voice.Get<Txop>()->SetTxopLimit(Seconds(0));

        const auto point = CreateObject<MeshPointDevice>();
        radios.Get(i)->GetNode()->AddDevice(point);
        point->AddInterface(radios.Get(i));
        NS_ABORT_UNLESS(stack->InstallStack(point));
        points.Add(point);
    }
    return points;
}

#else

void
UseMeshMac(const Options&, WifiMacHelper&)
{
    throw std::runtime_error(std::string("--protocol=hwmp needs the mesh module, and this ns-") +
                             NS3_RELEASE + " was built without it");
}

NetDeviceContainer
InstallMeshPoints(const NetDeviceContainer&)
{
    throw std::logic_error("no radio has the MAC of a mesh");
}

#endif

} // namespace compare
