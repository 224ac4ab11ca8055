# What `make check` holds the mean of each row to. Each floor is the figure of commit 15b2c1b, on
# ns-3.44, with a margin, rounded outward:
#   delivery                      0.01 less; 0.03 in sparse, splitting and congested; none once a network is quiet
#   goodput, airtime a packet     10%
#   duplicates                    none
#   stretch                       5%
#   nodes known, idle costs       20%
#   p95 delay                     50%, since it jumps when a few more packets wait for a repair

live.yaml:
  classic:
    at least: {delivery: 0.99}
    at most: {airtime_ms_per_packet: 2.11, delay_p95_ms: 21.6, stretch: 1.12, duplicates: 0}
  dense:
    at least: {delivery: 0.99}
    at most:
      airtime_ms_per_packet: 3.38
      delay_p95_ms: 6.9
      stretch: 1.07
      duplicates: 0
      idle_airtime_ms_per_node_s: 2.21
  sparse:
    at least: {delivery: 0.72}
    at most: {airtime_ms_per_packet: 6.42, delay_p95_ms: 7650, stretch: 1.18, duplicates: 0}
  splitting:
    at least: {delivery: 0.935}
    at most: {airtime_ms_per_packet: 5.39, stretch: 1.37, duplicates: 0}
  congested:
    at least: {delivery: 0.609}
    at most: {airtime_ms_per_packet: 2.8, delay_p95_ms: 1650, stretch: 1.2, duplicates: 0}
  walk-200:
    at least: {delivery: 0.99}
    at most: {airtime_ms_per_packet: 3.61, delay_p95_ms: 21.9, stretch: 1.11, duplicates: 0}
  static-200:
    at least: {delivery: 0.99}
    at most:
      airtime_ms_per_packet: 3.49
      delay_p95_ms: 21.6
      stretch: 1.09
      duplicates: 0
      idle_airtime_ms_per_node_s: 0.0721
  fading:
    at least: {delivery: 0.99}
    at most: {airtime_ms_per_packet: 4.08, delay_p95_ms: 46.2, stretch: 1.19, duplicates: 0}
  # This row's floors are the design's targets; its airtime is three times the oracle's in ns-3.
  fast-200:
    at least: {delivery: 0.99}
    at most: {airtime_ms_per_packet: 6, delay_p95_ms: 100, duplicates: 0}
  still-512:
    at least: {delivery: 1}
    at most:
      stretch_first: 1.29
      stretch_settled: 1.08
      known_nodes_mean: 187 # 10% over what 48 nearest nodes on each level come to
      idle_bytes_per_node_s: 9.29

ns3.yaml:
  udp:
    at least: {delivery: 0.99}
    at most:
      airtime_ms_per_packet: 1.18
      delay_p95_ms: 2.17
      stretch: 1.11
      duplicates: 0
      idle_airtime_ms_per_node_s: 0.42
  tcp:
    at least: {throughput_kbps: 1740}
    at most: {airtime_ms_per_packet: 2.23}
