"""Wheels as the coils feel them."""
