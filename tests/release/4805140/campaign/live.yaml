engine: live
protocols: [bmlrp, urban-xor]
parameters: {nodes: 12, pairs: 20}
