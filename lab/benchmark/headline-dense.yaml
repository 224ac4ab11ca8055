format: 1
title: dense
scenario: dense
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
    label: OLSR, defaults
    parameters: {fillArp: true, tuneMac: true}
  - protocol: olsr
    label: OLSR, 2x slower
    parameters: {fillArp: true, tuneMac: true}
    attributes: {HelloInterval: 4s, TcInterval: 10s, HnaInterval: 10s}
  - {protocol: oracle, parameters: {fillArp: true, tuneMac: true}}
runs: 3
