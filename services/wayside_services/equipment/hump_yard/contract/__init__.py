"""Conformance of the distance sensor and the retarder."""
