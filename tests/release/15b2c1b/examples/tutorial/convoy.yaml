title: A convoy that drifts apart
script: convoy
protocols: [bmlrp, olsr]
sweep:
  cars: [4, 8]
runs: 2
