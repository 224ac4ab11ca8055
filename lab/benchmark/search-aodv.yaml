# AODV needs a warm-up only for its hellos.
format: 1
title: AODV's settings
parameters: {fillArp: true, tuneMac: true, warmup: 3, duration: 15}
protocols:
  - protocol: aodv
    label: AODV, defaults
  - protocol: aodv
    label: AODV, no hellos
    attributes: {EnableHello: false}
  - protocol: aodv
    label: AODV, D flag
    attributes: {DestinationOnly: true}
  - protocol: aodv
    label: AODV, no hellos + D flag
    attributes: {EnableHello: false, DestinationOnly: true}
  - protocol: aodv
    label: AODV, no hellos + D flag + 10 s routes
    attributes: {EnableHello: false, DestinationOnly: true, ActiveRouteTimeout: 10s}
sweep:
  scenario: [classic, dense, sparse, walk-50, static-50]
firstRun: 101
runs: 2
