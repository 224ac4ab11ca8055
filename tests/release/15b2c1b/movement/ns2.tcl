# Three nodes
$node_(0) set X_ 10.0
$node_(0) set Y_ 2.5e1
$node_(1) set X_ 200
$node_(1) set Y_ 0
$node_(1) set Z_ 0
$node_(2) set X_ 400
$node_(2) set Y_ 40
$god_ set-dist 0 1 1
$ns_ at 1.5 "$node_(1) setdest 300 40 12.5"
$ns_ at 6 "$node_(2) set X_ 90"
