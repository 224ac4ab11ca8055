format: 1
title: Growing networks of one density, at walking speed
protocols:
  - bmlrp
  # The peers get the help that BMLRP gives itself, and settings that the benchmark's search picked.
  - protocol: aodv
    label: AODV, no hellos + D flag + 10 s routes
    parameters: {fillArp: true, tuneMac: true}
    attributes: {EnableHello: false, DestinationOnly: true, ActiveRouteTimeout: 10s}
  - protocol: olsr
    label: OLSR, 2x slower
    parameters: {fillArp: true, tuneMac: true}
    attributes: {HelloInterval: 4s, TcInterval: 10s, HnaInterval: 10s}
  - {protocol: dsdv, parameters: {fillArp: true, tuneMac: true}}
  - {protocol: oracle, parameters: {fillArp: true, tuneMac: true}}
sweep:
  scenario: [walk-25, walk-50, walk-100, walk-200]
runs: 5
