format: 1
title: walk-1000, light load
scenario: walk-1000
parameters: {flows: 20, duration: 10}
protocols:
  - bmlrp
  - {protocol: aodv, parameters: {fillArp: true}}
  - {protocol: oracle, parameters: {fillArp: true}}
runs: 1
