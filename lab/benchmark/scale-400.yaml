format: 1
title: walk-400, light load
scenario: walk-400
parameters: {flows: 20, duration: 10}
protocols:
  - bmlrp
  - {protocol: olsr, parameters: {fillArp: true}}
  - {protocol: oracle, parameters: {fillArp: true}}
runs: 1
