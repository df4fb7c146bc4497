"""What travels on the bus: terminals, messages and the safety frame."""
