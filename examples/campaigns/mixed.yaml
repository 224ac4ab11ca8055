format: 1
title: Some nodes with better antennas
scenario: walk-30
parameters:
  channel: log-distance
  range: 180
  subsetAttributes: ns3::WifiPhy::TxGain=4 ns3::WifiPhy::RxGain=4
sweep:
  subset: [0%, 20%, 50%]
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
