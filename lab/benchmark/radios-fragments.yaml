format: 1
title: fragments
scenario: classic
parameters:
  nodes: 16
  width: 550
  height: 550
  flows: 4
  packetSize: 512
  warmup: 20
  duration: 25
  ns3::WifiRemoteStationManager::FragmentationThreshold: 300
protocols:
  - bmlrp
  - {protocol: aodv, parameters: {fillArp: true}}
  - {protocol: oracle, parameters: {fillArp: true}}
sweep:
  # With fragments on n or default, ns-3.44 fails an assertion in its MAC queue, under AODV too.
  radio: [b11, b2, a6, g, p]
runs: 5
