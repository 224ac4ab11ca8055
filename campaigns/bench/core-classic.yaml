format: 1
title: classic
scenario: classic
protocols:
  - bmlrp
  - {protocol: bmlrp, label: "BMLRP, no ARP filling", attributes: {FillArpCache: false}}
  - {protocol: bmlrp, label: BMLRP Paper, attributes: {Profile: Paper}}
  - aodv
  - olsr
  - dsdv
  - {protocol: aodv, label: "AODV, ARP filled", parameters: {fillArp: true}}
  - {protocol: olsr, label: "OLSR, ARP filled", parameters: {fillArp: true}}
  - {protocol: dsdv, label: "DSDV, ARP filled", parameters: {fillArp: true}}
  - protocol: olsr
    label: OLSR, timers 4x faster, ARP filled
    parameters: {fillArp: true}
    attributes: {HelloInterval: 0.5s, TcInterval: 1.25s, MidInterval: 1.25s, HnaInterval: 1.25s}
runs: 5
