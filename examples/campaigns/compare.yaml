# What `make compare` runs.
format: 1
title: BMLRP beside AODV, OLSR, DSDV and HWMP
scenario: classic
protocols:
  - bmlrp
  # The peers get the help that BMLRP gives itself, and settings that the benchmark's search picked.
  - protocol: aodv
    label: AODV, D flag
    parameters: {fillArp: true, tuneMac: true}
    attributes: {DestinationOnly: true}
  - protocol: olsr
    label: OLSR, 4x faster
    parameters: {fillArp: true, tuneMac: true}
    attributes: {HelloInterval: 0.5s, TcInterval: 1.25s, HnaInterval: 1.25s}
  - {protocol: dsdv, parameters: {fillArp: true, tuneMac: true}}
  - protocol: hwmp
    label: HWMP, DO flag + 1 failure
    parameters: {fillArp: true, tuneMac: true}
    attributes: {DoFlag: true, ns3::dot11s::PeerLink::MaxPacketFailure: 1}
  - {protocol: oracle, parameters: {fillArp: true, tuneMac: true}}
runs: 1
replay: true
