"""How a simulated train really behaves. No device is told any of it."""

from wayside.files.record import NotNegative, Positive, Record


class Physics(Record):
    """What differs from one train to the next."""

    # True wheel size and braking, as shares of what is assumed and asked.
    wheel_factor: Positive = 1.0
    brake_factor: Positive = 1.0
    dead_time_s: NotNegative = 0.3
    lag_s: Positive = 0.3
