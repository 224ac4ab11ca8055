format: 1
title: Drones and a ground station, from erratic to straight flight
scenario: fast-30
parameters:
  mobility: ns3::GaussMarkovMobilityModel
  altitude: 150
  standing: nodes:0
  pattern: all-to-one
  packetRate: 1
  warmup: 20
sweep:
  ns3::GaussMarkovMobilityModel::Alpha: [0.2, 0.6, 0.95]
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
