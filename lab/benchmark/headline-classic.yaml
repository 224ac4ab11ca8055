format: 1
title: classic
scenario: classic
protocols:
  - bmlrp
  - {protocol: bmlrp, label: BMLRP Paper, attributes: {Profile: Paper}, parameters: {fillArp: true}}
  - protocol: aodv
    label: AODV, D flag
    parameters: {fillArp: true, tuneMac: true}
    attributes: {DestinationOnly: true}
  - protocol: aodv
    label: AODV, no hellos + D flag + 10 s routes
    parameters: {fillArp: true, tuneMac: true}
    attributes: {EnableHello: false, DestinationOnly: true, ActiveRouteTimeout: 10s}
  - protocol: olsr
    label: OLSR, 4x faster
    parameters: {fillArp: true, tuneMac: true}
    attributes: {HelloInterval: 0.5s, TcInterval: 1.25s, HnaInterval: 1.25s}
  - protocol: olsr
    label: OLSR, 2x faster
    parameters: {fillArp: true, tuneMac: true}
    attributes: {HelloInterval: 1s, TcInterval: 2.5s, HnaInterval: 2.5s}
  - protocol: hwmp
    label: HWMP, DO flag + 1 failure
    parameters: {fillArp: true, tuneMac: true}
    attributes: {DoFlag: true, ns3::dot11s::PeerLink::MaxPacketFailure: 1}
  - protocol: hwmp
    label: HWMP, DO flag + 2 s beacons
    parameters: {fillArp: true, tuneMac: true}
    attributes: {DoFlag: true, ns3::MeshWifiInterfaceMac::BeaconInterval: 2s}
  - {protocol: oracle, parameters: {fillArp: true, tuneMac: true}}
runs: 3
