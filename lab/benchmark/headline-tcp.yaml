format: 1
title: tcp
scenario: tcp
protocols:
  - bmlrp
  - {protocol: bmlrp, label: BMLRP Paper, attributes: {Profile: Paper}, parameters: {fillArp: true}}
  - protocol: aodv
    label: AODV, no hellos + D flag
    parameters: {fillArp: true, tuneMac: true}
    attributes: {EnableHello: false, DestinationOnly: true}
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
    label: HWMP, defaults
    parameters: {fillArp: true, tuneMac: true}
  - {protocol: oracle, parameters: {fillArp: true, tuneMac: true}}
runs: 3
