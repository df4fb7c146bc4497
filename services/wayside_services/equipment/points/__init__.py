"""Points and their controller."""
