format: 1
title: tcp
scenario: tcp
protocols:
  - bmlrp
  - {protocol: bmlrp, label: BMLRP Paper, attributes: {Profile: Paper}, parameters: {fillArp: true}}
  - protocol: aodv
    label: AODV, D flag
    parameters: {fillArp: true, tuneMac: true}
    attributes: {DestinationOnly: true}
  - protocol: olsr
    label: OLSR, defaults
    parameters: {fillArp: true, tuneMac: true}
  - {protocol: dsdv, parameters: {fillArp: true, tuneMac: true}}
  - protocol: hwmp
    label: HWMP, DO flag
    parameters: {fillArp: true, tuneMac: true}
    attributes: {DoFlag: true}
  - {protocol: oracle, parameters: {fillArp: true, tuneMac: true}}
runs: 1
