format: 1
title: classic congested by 512-byte packets
scenario: classic
parameters: {packetSize: 512, packetRate: 80}
protocols: [bmlrp, aodv, olsr, dsdv]
runs: 5
