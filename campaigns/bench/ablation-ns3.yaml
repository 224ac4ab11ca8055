format: 1
title: Each mechanism left out, in classic
scenario: classic
protocols:
  - bmlrp
  - {protocol: bmlrp, label: without nearest, attributes: {Without: nearest}}
  - {protocol: bmlrp, label: without shortcuts, attributes: {Without: shortcuts}}
  - {protocol: bmlrp, label: without feedback, attributes: {Without: feedback}}
  - {protocol: bmlrp, label: without repair, attributes: {Without: repair}}
  - {protocol: bmlrp, label: without flows, attributes: {Without: flows}}
  - {protocol: bmlrp, label: without damping, attributes: {Without: damping}}
  - {protocol: bmlrp, label: without memory, attributes: {Without: memory}}
  - {protocol: bmlrp, label: without quality, attributes: {Without: quality}}
sweep:
  channel: [disk, fading]
runs: 3
