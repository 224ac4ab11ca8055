format: 1
title: dense
scenario: dense
protocols:
  - bmlrp
  - {protocol: aodv, parameters: {fillArp: true}}
  - {protocol: olsr, parameters: {fillArp: true}}
  # With less patience, 60 nodes in one cell never finish their peering, and deliver nothing.
  - protocol: hwmp
    parameters: {fillArp: true}
    attributes:
      ns3::dot11s::PeerManagementProtocol::MaxNumberOfPeerLinks: 64
      ns3::dot11s::PeerLink::RetryTimeout: 10s
      ns3::dot11s::PeerLink::ConfirmTimeout: 20s
      ns3::dot11s::PeerLink::MaxBeaconLoss: 100
      ns3::WifiMacQueue::MaxDelay: 10s
  - {protocol: oracle, parameters: {fillArp: true}}
runs: 5
