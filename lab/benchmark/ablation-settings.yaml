format: 1
title: Other settings in classic
scenario: classic
protocols:
  - bmlrp
  - {protocol: bmlrp, label: "BMLRP, no ARP filling", attributes: {FillArpCache: false}}
  - {protocol: bmlrp, label: BMLRP Paper, attributes: {Profile: Paper}}
  - {protocol: aodv, label: "AODV, no ARP filling"}
  - {protocol: olsr, label: "OLSR, no ARP filling"}
  - protocol: olsr
    label: OLSR, timers 4x faster
    parameters: {fillArp: true}
    attributes: {HelloInterval: 0.5s, TcInterval: 1.25s, MidInterval: 1.25s, HnaInterval: 1.25s}
  - {protocol: dsdv, parameters: {fillArp: true}}
runs: 5
