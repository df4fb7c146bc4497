"""Many seeded runs, and the figures drawn from them."""
