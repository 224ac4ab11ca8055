title: A wrapped protocol, with short and long hops
scenario: static-20
parameters: {warmup: 2, duration: 5, fillArp: true}
protocols:
  - {protocol: "ns3::wrapped::RoutingProtocol", load: libwrapper.so, label: Greedy}
  - oracle
sweep:
  ns3::greedy::RoutingProtocol::Reach: [150, 250]
