format: 1
title: classic with log-distance loss and Nakagami fading
scenario: classic
parameters: {channel: fading, duration: 20}
protocols:
  - bmlrp
  - {protocol: aodv, label: "AODV, ARP filled", parameters: {fillArp: true}}
  - {protocol: olsr, label: "OLSR, ARP filled", parameters: {fillArp: true}}
  - {protocol: dsdv, label: "DSDV, ARP filled", parameters: {fillArp: true}}
runs: 3
