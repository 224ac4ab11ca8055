format: 1
title: walk-200 at 2 Mb/s
scenario: walk-200
parameters: {radio: b2}
protocols:
  - bmlrp
  - {protocol: olsr, parameters: {fillArp: true}}
runs: 3
