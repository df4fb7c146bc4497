"""Conformance of the marker, the receiver and the unit."""
