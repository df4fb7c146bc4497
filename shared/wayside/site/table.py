"""The control table as it is stored and edited."""

from wayside.files.record import Id, Record
from wayside.site.track import Lie


class TableRoute(Record):
    """One row: what a route needs before its signal may clear."""

    id: Id
    entry: Id
    exit: Id
    points: dict[Id, Lie]
    sections: tuple[Id, ...]
