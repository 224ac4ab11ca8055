format: 1
title: fading
scenario: classic
parameters: {channel: fading, duration: 20}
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
    label: OLSR, 2x faster
    parameters: {fillArp: true, tuneMac: true}
    attributes: {HelloInterval: 1s, TcInterval: 2.5s, HnaInterval: 2.5s}
  - protocol: olsr
    label: OLSR, defaults
    parameters: {fillArp: true, tuneMac: true}
  - {protocol: oracle, parameters: {fillArp: true, tuneMac: true}}
runs: 3
