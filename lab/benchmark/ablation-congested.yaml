format: 1
title: congested without shedding
scenario: congested
protocols:
  - bmlrp
  - {protocol: bmlrp, label: without shedding, attributes: {Without: shedding}}
runs: 3
