format: 1
title: sparse
scenario: sparse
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
  - protocol: hwmp
    label: HWMP, DO flag
    parameters: {fillArp: true, tuneMac: true}
    attributes: {DoFlag: true}
  - protocol: hwmp
    label: HWMP, DO flag + 2 s beacons
    parameters: {fillArp: true, tuneMac: true}
    attributes: {DoFlag: true, ns3::MeshWifiInterfaceMac::BeaconInterval: 2s}
  - {protocol: oracle, parameters: {fillArp: true, tuneMac: true}}
runs: 3
