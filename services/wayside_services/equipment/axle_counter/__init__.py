"""Axle counters: heads that count wheels, and evaluators that prove sections empty."""
