format: 1
title: Sixteen nodes on each radio
scenario: classic
parameters: {nodes: 16, width: 550, height: 550, flows: 4, packetSize: 512, warmup: 20, duration: 25}
protocols:
  - bmlrp
  - protocol: aodv
    label: AODV, D flag
    parameters: {fillArp: true, tuneMac: true}
    attributes: {DestinationOnly: true}
  - {protocol: oracle, parameters: {fillArp: true, tuneMac: true}}
sweep:
  radio: [default, b11, b2, a6, g, n, p]
runs: 3
