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
sweep:
  - {nodes: 25, width: 500, height: 500, flows: 5}
  - {nodes: 50, width: 707, height: 707, flows: 10}
  - {nodes: 100, width: 1000, height: 1000, flows: 20}
  - {nodes: 200, width: 1414, height: 1414, flows: 40}
runs: 5
timeout: 2h
