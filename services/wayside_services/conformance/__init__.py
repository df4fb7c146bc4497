"""Puts any program through the contract of one kind of device, over a real broker."""
