# The smallest campaign, and what `make compare` runs.
format: 1
title: BMLRP beside AODV, OLSR and DSDV
scenario: classic
protocols: [bmlrp, aodv, olsr, dsdv]
runs: 1
