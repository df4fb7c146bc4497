"""Hump yards: the distance sensor, and the retarder that it guides."""
