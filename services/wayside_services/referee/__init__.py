"""Judges a run from the truth. It shares no logic with the devices that it judges."""
