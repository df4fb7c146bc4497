"""Signals and their controller."""
