format: 1
title: 4,096 walking nodes (live engine)
engine: live
protocols: [bmlrp]
parameters: {warmup: 150}
sweep:
  scenario: [walk-4096]
runs: 1
