format: 1
title: congested
scenario: congested
protocols:
  - bmlrp
  - {protocol: bmlrp, label: BMLRP Paper, attributes: {Profile: Paper}, parameters: {fillArp: true}}
  - protocol: aodv
    label: AODV, D flag
    parameters: {fillArp: true, tuneMac: true}
    attributes: {DestinationOnly: true}
  - protocol: olsr
    label: OLSR, 4x faster
    parameters: {fillArp: true, tuneMac: true}
    attributes: {HelloInterval: 0.5s, TcInterval: 1.25s, HnaInterval: 1.25s}
  - protocol: hwmp
    label: HWMP, DO flag
    parameters: {fillArp: true, tuneMac: true}
    attributes: {DoFlag: true}
  - {protocol: oracle, parameters: {fillArp: true, tuneMac: true}}
runs: 3
