"""Follows a run to its end, and gives its outcome."""
