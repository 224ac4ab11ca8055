format: 1
title: Still networks with 16 gateways (live engine)
engine: live
protocols:
  - {protocol: bmlrp, label: 16 gateways, parameters: {gateways: 16}}
  - {protocol: bmlrp, label: No gateways}
sweep:
  nodes: [256, 1024, 4096]
runs: 1
