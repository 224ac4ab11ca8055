title: Gossip beside BMLRP, to a wired server and back
scenario: gateway
parameters: {nodes: 20, width: 800, warmup: 15, duration: 10}
protocols:
  - bmlrp
  - {protocol: "ns3::gossip::RoutingProtocol", load: libgossip.so}
runs: 3
