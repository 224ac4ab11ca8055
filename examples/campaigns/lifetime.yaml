format: 1
title: How long 30 nodes live on their batteries
scenario: static-30
parameters:
  flows: 10
  flowLifetime: 0
  packetRate: 10
  packetSize: 512
  warmup: 15
  duration: 190  # until even an idle node is dead
  # With ns-3's idle current, 72% of that for sending, all batteries would end together.
  ns3::WifiRadioEnergyModel::IdleCurrentA: 0.005
sweep:
  battery: [2, 3]
protocols:
  - bmlrp
  # The peers get the help that BMLRP gives itself, and settings that the benchmark's search picked.
  - protocol: aodv
    label: AODV, D flag
    parameters: &help {fillArp: true, tuneMac: true}
    attributes: {DestinationOnly: true}
  - protocol: olsr
    label: OLSR, 2x faster
    parameters: *help
    attributes: {HelloInterval: 1s, TcInterval: 2.5s, HnaInterval: 2.5s}
  - {protocol: oracle, parameters: *help}
runs: 5
