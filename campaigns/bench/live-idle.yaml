format: 1
title: Idle bytes against size (live engine)
engine: live
protocols: [bmlrp]
sweep:
  nodes: [200, 1024, 4096, 16384]
runs: 1
