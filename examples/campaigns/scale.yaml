format: 1
title: Growing networks of 100 nodes a square kilometre, with a flow for every five nodes
scenario: classic
parameters: {duration: 30}
protocols:
  - bmlrp
  # The peers get the help that BMLRP gives itself, and settings that the benchmark's search picked.
  - protocol: aodv
    label: AODV, D flag
    parameters: {fillArp: true, tuneMac: true}
    attributes: {DestinationOnly: true}
  - protocol: olsr
    label: OLSR, 2x faster
    parameters: {fillArp: true, tuneMac: true}
    attributes: {HelloInterval: 1s, TcInterval: 2.5s, HnaInterval: 2.5s}
  - {protocol: dsdv, parameters: {fillArp: true, tuneMac: true}}
  - {protocol: oracle, parameters: {fillArp: true, tuneMac: true}}
# Larger points are dear: at 120 nodes, a run of OLSR or DSDV already takes minutes.
sweep:
  - {nodes: 15, width: 400, height: 375, flows: 3}
  - {nodes: 30, width: 548, height: 547, flows: 6}
  - {nodes: 60, width: 775, height: 774, flows: 12}
  - {nodes: 120, width: 1095, height: 1095, flows: 24}
runs: 3
timeout: 2h
