format: 1
title: Still nodes that fail and return
scenario: static-30
parameters: {flows: 10, flowLifetime: 0, duration: 60, churn: 50%, downTime: 10}
sweep:
  upTime: [10, 20, 40]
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
