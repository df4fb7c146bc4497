"""The track: its plan, graph and sections, and the vehicles on it."""
