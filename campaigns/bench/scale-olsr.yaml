# The largest network in which a run of OLSR takes under an hour.
format: 1
title: walk-400
scenario: walk-400
protocols:
  - bmlrp
  - {protocol: olsr, parameters: {fillArp: true}}
  - {protocol: oracle, parameters: {fillArp: true}}
runs: 1
