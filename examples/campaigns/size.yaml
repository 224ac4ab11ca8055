format: 1
title: Growing networks of one density, at walking speed
protocols:
  - bmlrp
  # BMLRP fills ARP caches from its hellos; give the others full caches too.
  - {protocol: aodv, parameters: {fillArp: true}}
  - {protocol: olsr, parameters: {fillArp: true}}
  - {protocol: dsdv, parameters: {fillArp: true}}
  - {protocol: oracle, parameters: {fillArp: true}}
sweep:
  scenario: [walk-25, walk-50, walk-100, walk-200]
runs: 5
