"""The crossing controller."""
