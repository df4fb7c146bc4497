"""The cuts that a scenario sends over the hump."""

from wayside.files.record import Id, NotNegative, Record


class Cut(Record):
    """Cars that roll together into one sorting track."""

    id: Id
    track: Id
    at_s: NotNegative = 0.0


class Humping(Record):
    """The day's work, and its weather, at one yard."""

    yard: Id
    cuts: tuple[Cut, ...] = ()
