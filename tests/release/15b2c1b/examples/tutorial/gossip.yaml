title: Gossip beside BMLRP
scenario: walk-20
parameters: {warmup: 15, duration: 10}
protocols:
  - bmlrp
  - {protocol: "ns3::gossip::RoutingProtocol", load: libgossip.so, attributes: {Probability: 0.7}}
  - oracle
runs: 3
replay: true
