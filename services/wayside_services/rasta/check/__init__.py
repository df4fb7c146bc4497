"""Puts someone's RaSTA stack through what a bad network does, as its peer."""
