format: 1
title: walk-1000, light load
scenario: walk-1000
parameters: {flows: 20, duration: 10}
protocols:
  - bmlrp
  - {protocol: aodv, label: "AODV, defaults", parameters: {fillArp: true, tuneMac: true}}
  - protocol: aodv
    label: AODV, no hellos + D flag + 10 s routes
    parameters: {fillArp: true, tuneMac: true}
    attributes: {EnableHello: false, DestinationOnly: true, ActiveRouteTimeout: 10s}
  - {protocol: oracle, parameters: {fillArp: true, tuneMac: true}}
runs: 1
