format: 1
title: classic with fading
scenario: classic
parameters: {channel: fading, duration: 20}
protocols:
  - bmlrp
  - {protocol: aodv, parameters: {fillArp: true}}
  - {protocol: olsr, parameters: {fillArp: true}}
runs: 5
