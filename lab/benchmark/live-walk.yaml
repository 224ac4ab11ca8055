format: 1
title: Control bytes with movement (live engine)
engine: live
protocols: [bmlrp]
# After the scenarios' own 30 s, the large networks are still starting up.
parameters: {warmup: 150}
sweep:
  scenario: [walk-200, walk-1024]
runs: 1
