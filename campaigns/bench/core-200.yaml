format: 1
title: static-200 and walk-200
protocols:
  - bmlrp
  - aodv
  - olsr
  - dsdv
  - {protocol: aodv, label: "AODV, ARP filled", parameters: {fillArp: true}}
  - {protocol: olsr, label: "OLSR, ARP filled", parameters: {fillArp: true}}
  - {protocol: dsdv, label: "DSDV, ARP filled", parameters: {fillArp: true}}
sweep:
  scenario: [static-200, walk-200]
runs: 3
