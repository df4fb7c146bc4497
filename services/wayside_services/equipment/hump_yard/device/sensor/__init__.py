"""The distance sensor: how far a sorting track is free, from the impedance of its rails."""
