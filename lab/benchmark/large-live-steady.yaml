format: 1
title: Young and old routers in one kind of world (live engine)
engine: live
protocols: [bmlrp]
# From a uniform start the nodes gather, so a later world would be another world.
parameters: {scenario: walk-1024, steady-state: true}
sweep:
  warmup: [150, 900]
runs: 3
