# Only AODV is cheap enough to search at this size.
format: 1
title: AODV's settings in a large, fast world
parameters: {fillArp: true, tuneMac: true, warmup: 3, duration: 12}
protocols:
  - protocol: aodv
    label: AODV, defaults
  - protocol: aodv
    label: AODV, D flag
    attributes: {DestinationOnly: true}
  - protocol: aodv
    label: AODV, no hellos + D flag + 10 s routes
    attributes: {EnableHello: false, DestinationOnly: true, ActiveRouteTimeout: 10s}
sweep:
  scenario: [fast-200]
firstRun: 101
runs: 1
