format: 1
title: Steady, Poisson and bursty traffic
scenario: walk-30
parameters: {flows: 10, flowLifetime: 0, packetRate: 20, packetSize: 512, stagger: 10}
sweep:
  traffic: [udp, poisson, on-off]
protocols:
  - bmlrp
  # The peers get the help that BMLRP gives itself, and settings that the benchmark's search picked.
  - protocol: aodv
    label: AODV, D flag
    parameters: &help {fillArp: true, tuneMac: true}
    attributes: {DestinationOnly: true}
  - protocol: olsr
    label: OLSR, 2x faster
    parameters: *help
    attributes: {HelloInterval: 1s, TcInterval: 2.5s, HnaInterval: 2.5s}
  - {protocol: oracle, parameters: *help}
runs: 5
