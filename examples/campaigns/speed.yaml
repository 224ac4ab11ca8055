format: 1
title: 50 nodes, from walking to driving speed
scenario: classic
protocols:
  - bmlrp
  - {protocol: bmlrp, label: BMLRP Paper, attributes: {Profile: Paper}, parameters: {fillArp: true}}
  # The peers get the help that BMLRP gives itself, and settings that the benchmark's search picked.
  - protocol: aodv
    label: AODV, D flag
    parameters: {fillArp: true, tuneMac: true}
    attributes: {DestinationOnly: true}
  - protocol: olsr
    label: OLSR, 2x faster
    parameters: {fillArp: true, tuneMac: true}
    attributes: {HelloInterval: 1s, TcInterval: 2.5s, HnaInterval: 2.5s}
  - protocol: olsr
    label: OLSR, 4x faster
    parameters: {fillArp: true, tuneMac: true}
    attributes: {HelloInterval: 0.5s, TcInterval: 1.25s, HnaInterval: 1.25s}
  - {protocol: dsdv, parameters: {fillArp: true, tuneMac: true}}
  - {protocol: oracle, parameters: {fillArp: true, tuneMac: true}}
sweep:
  maxSpeed: [2, 5, 10, 20, 30]
runs: 5
