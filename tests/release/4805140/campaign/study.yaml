format: 1
title: A study made by the release
engine: ns3
program: bin
scenario: static-4
parameters: {warmup: 10, duration: 2, flows: 2}
protocols:
  - bmlrp
  - {protocol: bmlrp, label: Paper, attributes: {Profile: Paper}, parameters: {mobilityTrace: three.movements}}
  - {protocol: aodv, parameters: {fillArp: true}, program: bin/bmlrp-compare}
baseline: AODV
sweep:
  packetRate: [2, 4]
runs: 2
firstRun: 3
