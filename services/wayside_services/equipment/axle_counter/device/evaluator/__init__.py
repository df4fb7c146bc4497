"""The axle-counter evaluator: heads' totals in, section states out."""
