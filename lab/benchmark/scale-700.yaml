# OLSR's CPU time grows fivefold when the nodes double; this is about what an hour allows.
format: 1
title: walk-700, light load
scenario: walk-700
parameters: {flows: 20, duration: 10}
protocols:
  - bmlrp
  - {protocol: olsr, parameters: {fillArp: true}}
  - {protocol: oracle, parameters: {fillArp: true}}
runs: 1
