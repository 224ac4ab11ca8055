# With less patience, 60 nodes in one cell never finish their peering, and deliver nothing.
format: 1
title: HWMP's settings in a crowd
parameters: {fillArp: true, tuneMac: true, warmup: 20, duration: 8}
protocols:
  - protocol: hwmp
    label: HWMP, patient
    attributes:
      ns3::dot11s::PeerManagementProtocol::MaxNumberOfPeerLinks: 64
      ns3::dot11s::PeerLink::RetryTimeout: 10s
      ns3::dot11s::PeerLink::ConfirmTimeout: 20s
      ns3::dot11s::PeerLink::MaxBeaconLoss: 100
      ns3::WifiMacQueue::MaxDelay: 10s
  - protocol: hwmp
    label: HWMP, patient + DO flag
    attributes:
      ns3::dot11s::PeerManagementProtocol::MaxNumberOfPeerLinks: 64
      ns3::dot11s::PeerLink::RetryTimeout: 10s
      ns3::dot11s::PeerLink::ConfirmTimeout: 20s
      ns3::dot11s::PeerLink::MaxBeaconLoss: 100
      ns3::WifiMacQueue::MaxDelay: 10s
      DoFlag: true
sweep:
  scenario: [dense]
firstRun: 101
runs: 1
