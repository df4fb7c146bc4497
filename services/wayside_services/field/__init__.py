"""The small controllers at the trackside."""
