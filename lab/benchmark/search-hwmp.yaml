# The warm-up is for the peering.
format: 1
title: HWMP's settings
parameters: {fillArp: true, tuneMac: true, warmup: 8, duration: 15}
protocols:
  - protocol: hwmp
    label: HWMP, defaults
  - protocol: hwmp
    label: HWMP, DO flag
    attributes: {DoFlag: true}
  - protocol: hwmp
    label: HWMP, DO flag + 1 failure
    attributes: {DoFlag: true, ns3::dot11s::PeerLink::MaxPacketFailure: 1}
  - protocol: hwmp
    label: HWMP, DO flag + 2 s beacons
    attributes: {DoFlag: true, ns3::MeshWifiInterfaceMac::BeaconInterval: 2s}
sweep:
  scenario: [classic, sparse, walk-50, static-50]
firstRun: 101
runs: 1
