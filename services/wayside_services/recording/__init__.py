"""Recordings of every wire, as MCAP files, and their replay."""
