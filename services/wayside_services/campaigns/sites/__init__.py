"""Looks for a site that is proved and yet gives a hazard."""
