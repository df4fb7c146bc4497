"""Conformance of the head and the evaluator."""
