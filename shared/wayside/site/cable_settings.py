"""Settings of the position cable and its receiver."""

from wayside.files.record import Positive, Record


class CableSettings(Record):
    """The cable's crossings and the train's two antennas."""

    crossing_spacing_m: Positive = 0.30
    antenna_spacing_m: Positive = 0.15
