"""Conformance of the interlocking."""
