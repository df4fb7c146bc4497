"""The interlocking: a netlist of fail-safe gates, compiled from the control table."""
