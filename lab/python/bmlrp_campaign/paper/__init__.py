"""Tests the claims of the BMLRP paper, and writes the results into docs/reference/paper.md."""
