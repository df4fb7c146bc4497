"""Hardware and capture files in place of the simulator."""
