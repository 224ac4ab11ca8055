# The smallest campaign, and what `make compare` runs.
format: 1
title: BMLRP beside AODV, OLSR, DSDV and HWMP
scenario: classic
protocols:
  - bmlrp
  # BMLRP fills ARP caches from its hellos; give the others full caches too.
  - {protocol: aodv, parameters: {fillArp: true}}
  - {protocol: olsr, parameters: {fillArp: true}}
  - {protocol: dsdv, parameters: {fillArp: true}}
  - {protocol: hwmp, parameters: {fillArp: true}}
  - {protocol: oracle, parameters: {fillArp: true}}
runs: 1
replay: true
