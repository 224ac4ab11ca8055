format: 1
title: static-400 and walk-400
protocols: [bmlrp, aodv, olsr]
sweep:
  scenario: [static-400, walk-400]
runs: 1
