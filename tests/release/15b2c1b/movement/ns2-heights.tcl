$node_(0) set X_ 0
$node_(0) set Y_ 0
$node_(0) set Z_ 20
$node_(1) set X_ 90
$node_(1) set Y_ 0
$node_(1) set Z_ 35
$ns_ at 1 "$node_(0) setdest 30 40 80 12.5"
$ns_ at 2 "$node_(1) setdest 60 10 15 7"
