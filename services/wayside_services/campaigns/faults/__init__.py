"""Seeded faults on a simulated network, under the hosts and frames of real time."""
