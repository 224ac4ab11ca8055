format: 1
title: walk-1000
scenario: walk-1000
protocols:
  - bmlrp
  - {protocol: aodv, parameters: {fillArp: true}}
  - {protocol: oracle, parameters: {fillArp: true}}
runs: 1
