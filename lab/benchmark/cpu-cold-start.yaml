format: 1
title: Cold start of static-200
scenario: static-200
# The cold start is measured before the run proper, which is therefore cut short.
parameters: {coldStart: true, coldStartPairs: 2000, flows: 0, warmup: 0, duration: 1}
protocols: [bmlrp]
runs: 3
