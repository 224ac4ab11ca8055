format: 1
title: With and without the upper levels (live engine)
engine: live
parameters: {radio: b11}
protocols:
  - bmlrp
  - {protocol: bmlrp, label: without levels, parameters: {without: levels}}
sweep:
  scenario: [classic, walk-200, fast-200, fast-400, fast-1000]
runs: 3
