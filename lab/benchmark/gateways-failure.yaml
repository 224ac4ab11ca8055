format: 1
title: gateway, the second failing at 60 s
scenario: gateway
parameters: {gatewayFailure: 60}
protocols:
  - bmlrp
  - {protocol: olsr, parameters: {fillArp: true}}
runs: 5
