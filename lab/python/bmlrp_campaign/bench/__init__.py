"""`make bench` and `make check`: the campaigns of lab/benchmark, as tables and against floors."""
