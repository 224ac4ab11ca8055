format: 1
title: A still network of 16,384 nodes (live engine)
engine: live
protocols: [bmlrp]
sweep:
  nodes: [16384]
runs: 1
