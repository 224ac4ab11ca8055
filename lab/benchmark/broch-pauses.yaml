format: 1
title: broch
scenario: broch
protocols:
  - bmlrp
  - {protocol: aodv, parameters: {fillArp: true}}
  - {protocol: olsr, parameters: {fillArp: true}}
  - {protocol: oracle, parameters: {fillArp: true}}
sweep:
  pause: [0, 300, 900]
runs: 5
