"""Writes what a railway needs to run in containers."""
