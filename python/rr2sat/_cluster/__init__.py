"""The two sides of `rr2sat.cluster`."""
