"""Runs the devices of the bus on recorded signals."""
