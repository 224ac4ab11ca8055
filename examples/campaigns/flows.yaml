format: 1
title: Chosen flows, which join one by one
scenario: walk-30
parameters: {flowTable: flow-table.csv}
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
