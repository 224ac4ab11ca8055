# Both rows come from one program on one machine, whatever --peers says.
format: 1
title: CPU time of static-200
scenario: static-200
protocols: [bmlrp, olsr]
runs: 3
