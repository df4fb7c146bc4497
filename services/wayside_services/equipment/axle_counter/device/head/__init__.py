"""The axle-counter head: coil phase in, running totals of axles out."""
