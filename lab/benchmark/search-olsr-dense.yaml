# In a crowd, faster timers take minutes to simulate.
format: 1
title: OLSR's settings in a crowd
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
sweep:
  scenario: [dense]
firstRun: 101
runs: 1
