$ns_ at 0 "$g(0) start"; # SUMO-ID: v0
$ns_ at 50 "$g(0) stop"; # SUMO-ID: v0
$ns_ at 1 "$g(1) start"; # SUMO-ID: v1
$ns_ at 7 "$g(1) stop"; # SUMO-ID: v1
$ns_ at 3 "$g(2) start"; # SUMO-ID: v2
$ns_ at 50 "$g(2) stop"; # SUMO-ID: v2
