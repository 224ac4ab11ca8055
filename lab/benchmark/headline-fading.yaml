format: 1
title: fading
scenario: classic
parameters: {channel: fading, duration: 20}
protocols:
  - bmlrp
  - {protocol: bmlrp, label: BMLRP Paper, attributes: {Profile: Paper}, parameters: {fillArp: true}}
  - protocol: aodv
    label: AODV, no hellos + D flag + 10 s routes
    parameters: {fillArp: true, tuneMac: true}
    attributes: {EnableHello: false, DestinationOnly: true, ActiveRouteTimeout: 10s}
  - protocol: olsr
    label: OLSR, defaults
    parameters: {fillArp: true, tuneMac: true}
  - protocol: hwmp
    label: HWMP, DO flag
    parameters: {fillArp: true, tuneMac: true}
    attributes: {DoFlag: true}
  - {protocol: oracle, parameters: {fillArp: true, tuneMac: true}}
runs: 3
