format: 1
title: classic
scenario: classic
protocols:
  - bmlrp
  - {protocol: aodv, parameters: {fillArp: true}}
  - {protocol: olsr, parameters: {fillArp: true}}
  - {protocol: hwmp, parameters: {fillArp: true}}
  - {protocol: oracle, parameters: {fillArp: true}}
runs: 5
