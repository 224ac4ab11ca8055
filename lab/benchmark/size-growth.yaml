format: 1
title: Squares of classic's density
scenario: classic
parameters: {duration: 20}
protocols:
  - bmlrp
  - {protocol: oracle, parameters: {fillArp: true, tuneMac: true}}
# The first fits into level 0's 48 nearest nodes.
sweep:
  - {nodes: 40, width: 600, height: 600}
  - {nodes: 55, width: 704, height: 704}
  - {nodes: 70, width: 794, height: 794}
  - {nodes: 100, width: 948, height: 948}
  - {nodes: 140, width: 1122, height: 1122}
runs: 3
