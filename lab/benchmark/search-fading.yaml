# Fading is dear to simulate, since the fast channel can skip no receiver.
format: 1
title: The peers' settings under fading
scenario: classic
parameters: {fillArp: true, tuneMac: true, warmup: 15, duration: 8}
protocols:
  - protocol: aodv
    label: AODV, defaults
  - protocol: aodv
    label: AODV, D flag
    attributes: {DestinationOnly: true}
  - protocol: aodv
    label: AODV, no hellos + D flag
    attributes: {EnableHello: false, DestinationOnly: true}
  - protocol: aodv
    label: AODV, no hellos + D flag + 10 s routes
    attributes: {EnableHello: false, DestinationOnly: true, ActiveRouteTimeout: 10s}
  - protocol: olsr
    label: OLSR, defaults
  - protocol: olsr
    label: OLSR, 2x faster
    attributes: {HelloInterval: 1s, TcInterval: 2.5s, HnaInterval: 2.5s}
  - protocol: olsr
    label: OLSR, 4x faster
    attributes: {HelloInterval: 0.5s, TcInterval: 1.25s, HnaInterval: 1.25s}
sweep:
  channel: [fading]
firstRun: 101
runs: 1
