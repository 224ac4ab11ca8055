format: 1
title: classic without failure reports
scenario: classic
protocols:
  - {protocol: bmlrp, attributes: {Without: feedback}}
runs: 5
