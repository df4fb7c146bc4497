"""Hump yards. Cuts roll free there, so a yard lies outside the interlocked track graph."""

from wayside.files.record import Id, Positive, Record


class YardTrack(Record):
    """A sorting track."""

    id: Id
    length_m: Positive = 600.0


class Yard(Record):
    """A hump, one retarder, and one distance sensor that serves every sorting track."""

    id: Id
    tracks: tuple[YardTrack, ...]
