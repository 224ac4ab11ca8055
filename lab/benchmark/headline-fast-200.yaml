format: 1
title: fast-200
scenario: fast-200
protocols:
  - bmlrp
  - protocol: aodv
    label: AODV, no hellos + D flag + 10 s routes
    parameters: {fillArp: true, tuneMac: true}
    attributes: {EnableHello: false, DestinationOnly: true, ActiveRouteTimeout: 10s}
  - {protocol: oracle, parameters: {fillArp: true, tuneMac: true}}
runs: 3
