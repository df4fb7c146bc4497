"""Rolling cuts, and the rails as a circuit."""
