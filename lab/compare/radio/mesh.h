// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_MESH_H
#define BMLRP_COMPARE_MESH_H

#include "../settings/options.h"

#include "ns3/net-device-container.h"

namespace ns3
{
class WifiMacHelper;
}

// ns-3's MeshHelper insists on channel 100, which the radios at 2.4 GHz do not have. So the radios
// come from WifiHelper, as for every other protocol, and the mesh is put on them here.

namespace compare
{

/// Chooses the MAC of 802.11s. Throws a runtime_error if this ns-3 has none for the radio.
void UseMeshMac(const Options& options, ns3::WifiMacHelper& mac);

/// Puts a mesh point, which runs HWMP, on each radio with that MAC.
ns3::NetDeviceContainer InstallMeshPoints(const ns3::NetDeviceContainer& radios);

} // namespace compare

#endif
