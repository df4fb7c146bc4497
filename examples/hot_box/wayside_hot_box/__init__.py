"""A hot axle-box detector: it scans each passing bearing, and raises an alarm at a hot one."""
