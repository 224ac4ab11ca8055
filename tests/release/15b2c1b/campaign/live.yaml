engine: live
scenario: walk-8
protocols: [bmlrp]
parameters: {radio: b11, warmup: 5, duration: 2}
