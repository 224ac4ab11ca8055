format: 1
title: classic congested by 512-byte packets
scenario: classic
parameters: {packetSize: 512, packetRate: 80, duration: 20}
protocols:
  - bmlrp
  - {protocol: bmlrp, label: BMLRP without shedding, attributes: {Without: shedding}}
  - {protocol: aodv, label: "AODV, ARP filled", parameters: {fillArp: true}}
  - {protocol: olsr, label: "OLSR, ARP filled", parameters: {fillArp: true}}
  - {protocol: dsdv, label: "DSDV, ARP filled", parameters: {fillArp: true}}
runs: 3
