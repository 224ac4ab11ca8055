format: 1
title: 50 moving nodes under a growing load
scenario: classic
parameters:
  packetSize: 512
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
  - {protocol: oracle, parameters: {fillArp: true, tuneMac: true}}
sweep:
  packetRate: [4, 10, 20, 40, 80]
runs: 5
