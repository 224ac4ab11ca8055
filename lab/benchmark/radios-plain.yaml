format: 1
title: plain
scenario: classic
parameters:
  nodes: 16
  width: 550
  height: 550
  flows: 4
  packetSize: 512
  warmup: 20
  duration: 25
protocols:
  - bmlrp
  - {protocol: aodv, parameters: {fillArp: true}}
  - {protocol: oracle, parameters: {fillArp: true}}
sweep:
  radio: [default, b11, b2, a6, g, n, p]
runs: 5
