# Half of classic, for what the live engine lacks: the module, ns-3's wifi, ARP and TCP.
format: 1
title: ns-3
parameters: {nodes: 25, width: 1000, height: 300}
protocols:
  - {protocol: bmlrp, label: udp, parameters: {scenario: classic, duration: 30}}
  - {protocol: bmlrp, label: tcp, parameters: {scenario: tcp, duration: 8}}
firstRun: 101
runs: 5
