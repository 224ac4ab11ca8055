# The warm-up lets the slowest timers converge.
format: 1
title: OLSR's settings
parameters: {fillArp: true, tuneMac: true, warmup: 25, duration: 15}
protocols:
  - protocol: olsr
    label: OLSR, defaults
  - protocol: olsr
    label: OLSR, 2x slower
    attributes: {HelloInterval: 4s, TcInterval: 10s, HnaInterval: 10s}
  - protocol: olsr
    label: OLSR, 2x faster
    attributes: {HelloInterval: 1s, TcInterval: 2.5s, HnaInterval: 2.5s}
  - protocol: olsr
    label: OLSR, 4x faster
    attributes: {HelloInterval: 0.5s, TcInterval: 1.25s, HnaInterval: 1.25s}
sweep:
  scenario: [classic, sparse, walk-50, static-50]
firstRun: 101
runs: 1
