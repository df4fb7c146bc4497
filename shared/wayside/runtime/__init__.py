"""The device contract, and the hosts that run devices under each clock and bus."""
