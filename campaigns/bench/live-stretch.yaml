format: 1
title: Stretch and known nodes (live engine)
engine: live
protocols: [bmlrp]
sweep:
  nodes: [1024, 4096]
runs: 3
