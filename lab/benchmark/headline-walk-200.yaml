format: 1
title: walk-200
scenario: walk-200
protocols:
  - bmlrp
  - {protocol: aodv, parameters: {fillArp: true}}
  - {protocol: olsr, parameters: {fillArp: true}}
  - {protocol: hwmp, parameters: {fillArp: true}}
  - {protocol: oracle, parameters: {fillArp: true}}
runs: 3
