format: 1
title: After fifteen minutes of movement (live engine)
engine: live
protocols: [bmlrp]
parameters: {warmup: 900}
sweep:
  scenario: [walk-1024]
runs: 3
