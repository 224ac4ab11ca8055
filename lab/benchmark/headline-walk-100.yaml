format: 1
title: walk-100
scenario: walk-100
protocols:
  - bmlrp
  - {protocol: bmlrp, label: BMLRP Paper, attributes: {Profile: Paper}, parameters: {fillArp: true}}
  - protocol: aodv
    label: AODV, no hellos + D flag + 10 s routes
    parameters: {fillArp: true, tuneMac: true}
    attributes: {EnableHello: false, DestinationOnly: true, ActiveRouteTimeout: 10s}
  - protocol: olsr
    label: OLSR, 4x faster
    parameters: {fillArp: true, tuneMac: true}
    attributes: {HelloInterval: 0.5s, TcInterval: 1.25s, HnaInterval: 1.25s}
  - protocol: olsr
    label: OLSR, 2x slower
    parameters: {fillArp: true, tuneMac: true}
    attributes: {HelloInterval: 4s, TcInterval: 10s, HnaInterval: 10s}
  - {protocol: oracle, parameters: {fillArp: true, tuneMac: true}}
runs: 3
