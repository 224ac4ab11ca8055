format: 1
title: 50 nodes, from walking to driving speed
scenario: classic
protocols:
  - bmlrp
  - {protocol: bmlrp, label: BMLRP Paper, attributes: {Profile: Paper}}
  # BMLRP fills ARP caches from its hellos; give the others full caches too.
  - {protocol: aodv, parameters: {fillArp: true}}
  - {protocol: olsr, parameters: {fillArp: true}}
  - {protocol: dsdv, parameters: {fillArp: true}}
  - protocol: olsr
    label: OLSR, fast timers
    parameters: {fillArp: true}
    attributes: {HelloInterval: 0.5s, TcInterval: 1.25s}
  - {protocol: oracle, parameters: {fillArp: true}}
sweep:
  maxSpeed: [2, 5, 10, 20, 30]
runs: 5
