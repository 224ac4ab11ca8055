format: 1
title: gateway
scenario: gateway
protocols:
  - bmlrp
  - protocol: olsr
    label: OLSR, 4x faster
    parameters: {fillArp: true, tuneMac: true}
    attributes: {HelloInterval: 0.5s, TcInterval: 1.25s, HnaInterval: 1.25s}
runs: 3
