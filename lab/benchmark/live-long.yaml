format: 1
title: After ten minutes of movement (live engine)
engine: live
protocols: [bmlrp]
parameters: {warmup: 600, duration: 100}
sweep:
  scenario: [classic, walk-200]
runs: 3
