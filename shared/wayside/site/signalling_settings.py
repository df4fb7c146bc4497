"""Settings of the interlocking and its point machines."""

from wayside.files.record import Positive, Record


class InterlockingSettings(Record):
    """What the control table and its timers are worked out from."""

    # The least that any train brakes at; timers and speed commands rest on it.
    braking_mps2: Positive = 0.5
    point_throw_s: Positive = 3.0
