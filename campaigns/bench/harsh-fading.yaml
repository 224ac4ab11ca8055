format: 1
title: classic with log-distance loss and Nakagami fading
scenario: classic
parameters: {channel: fading}
protocols: [bmlrp, aodv, olsr, dsdv]
runs: 5
