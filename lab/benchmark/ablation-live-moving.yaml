format: 1
title: fast-200, shortened
engine: live
protocols:
  - bmlrp
  - {protocol: bmlrp, label: without nearest, parameters: {without: nearest}}
  - {protocol: bmlrp, label: without shortcuts, parameters: {without: shortcuts}}
  - {protocol: bmlrp, label: without feedback, parameters: {without: feedback}}
  - {protocol: bmlrp, label: without repair, parameters: {without: repair}}
  - {protocol: bmlrp, label: without flows, parameters: {without: flows}}
  - {protocol: bmlrp, label: without damping, parameters: {without: damping}}
  - {protocol: bmlrp, label: without quality, parameters: {without: quality}}
  - {protocol: bmlrp, label: without levels, parameters: {without: levels}}
parameters: {scenario: fast-200, radio: b11, warmup: 30, duration: 20}
runs: 1
