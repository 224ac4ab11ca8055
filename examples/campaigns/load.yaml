format: 1
title: 50 moving nodes under a growing load
scenario: classic
parameters:
  packetSize: 512
protocols:
  - bmlrp
  # BMLRP fills ARP caches from its hellos; give the others full caches too.
  - {protocol: aodv, parameters: {fillArp: true}}
  - {protocol: olsr, parameters: {fillArp: true}}
  - {protocol: dsdv, parameters: {fillArp: true}}
  - {protocol: oracle, parameters: {fillArp: true}}
sweep:
  packetRate: [4, 10, 20, 40, 80]
runs: 5
