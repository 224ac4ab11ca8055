title: A study with a replay
program: bin
parameters: {warmup: 2, duration: 2, flows: 2, radio: b2, mobilityTrace: ns2.tcl, mobilityActivity: ns2-activity.tcl}
protocols:
  - bmlrp
  - {protocol: "ns3::aodv::RoutingProtocol", label: AODV, parameters: {fillArp: true}}
replay: true
