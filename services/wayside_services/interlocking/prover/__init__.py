"""Proves the running netlist against properties that come from the track alone."""
