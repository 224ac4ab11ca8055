title: BMLRP with another link cost
scenario: classic
parameters: {channel: log-distance}
protocols:
  - {protocol: bmlrp, label: Before, program: before}
  - {protocol: bmlrp, label: After, program: after}
runs: 5
