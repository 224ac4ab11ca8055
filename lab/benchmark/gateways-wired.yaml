format: 1
title: gateway
scenario: gateway
protocols:
  - bmlrp
  - {protocol: olsr, parameters: {fillArp: true}}
runs: 5
