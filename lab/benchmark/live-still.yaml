format: 1
title: Still networks (live engine)
engine: live
protocols: [bmlrp]
sweep:
  nodes: [200, 1024, 4096]
runs: 3
