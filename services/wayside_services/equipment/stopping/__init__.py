"""Stopping at platforms: markers, the position cable, and the unit on the train."""
