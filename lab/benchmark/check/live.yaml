# The headline scenarios, as near as the live engine comes. It has no TCP: that is in ns3.yaml.
format: 1
title: live
engine: live
protocols:
  - {protocol: bmlrp, label: classic, parameters: {scenario: classic, radio: b11}}
  - {protocol: bmlrp, label: dense, parameters: {scenario: dense}}
  - {protocol: bmlrp, label: sparse, parameters: {scenario: sparse, radio: b11}}
  # Too large for level 0, and it keeps splitting, so packets search for nodes that are gone.
  - protocol: bmlrp
    label: splitting
    parameters:
      {nodes: 66, speed: "1,20", width: 780, height: 780, range: 135, flows: 20, warmup: 20, duration: 25, radio: b11}
  # A flow's rate and size are fixed, so 200 flows offer ns-3's 800 packets a second, but small ones.
  - protocol: bmlrp
    label: congested
    parameters: {scenario: classic, radio: b11, flows: 200, duration: 20}
  - {protocol: bmlrp, label: walk-200, parameters: {scenario: walk-200, radio: b11}}
  # With the scenario's own warm-up, the idle window holds the end of the start-up, and jumps.
  - {protocol: bmlrp, label: static-200, parameters: {scenario: static-200, radio: b11, warmup: 60}}
  - protocol: bmlrp
    label: fading
    parameters: {scenario: classic, radio: b11, fading: true, duration: 20}
  - protocol: bmlrp
    label: fast-200
    parameters: {scenario: fast-200, radio: b11, warmup: 25, duration: 20}
  # Large enough that the levels carry the packets. The run fails unless the network goes quiet.
  - {protocol: bmlrp, label: still-512, parameters: {nodes: 512}}
firstRun: 101
runs: 5
