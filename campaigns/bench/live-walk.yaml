format: 1
title: Control bytes with movement (live engine)
engine: live
protocols: [bmlrp]
sweep:
  scenario: [walk-200, walk-1024, walk-4096]
runs: 1
