"""Checks that a user's control table names only things that the site has."""

from collections.abc import Collection, Iterable, Sequence

from wayside.errors import Place, PlacedError, unknown
from wayside.routes.table import TableRoute
from wayside.site.checks import check_unique
from wayside.track.graph import TrackGraph


def check_table(
    rows: Sequence[TableRoute],
    graph: TrackGraph,
    signals: Collection[str],
    sections: Collection[str],
) -> None:
    """Whether the table is safe is for the prover to say, so nothing here judges that."""
    check_unique((("table", index, "id"), row.id) for index, row in enumerate(rows))
    exits = {*signals, *graph.ends}
    for index, row in enumerate(rows):
        _check_known(("table", index, "entry"), "signal", row.entry, signals)
        _check_known(("table", index, "exit"), "signal or end", row.exit, exits)
        for column in ("sections", "overlap", "fouling", "turnback", "approach"):
            _check_list(("table", index, column), "section", getattr(row, column) or (), sections)
        for column in ("points", "overlap_points", "flank"):
            for name in getattr(row, column):
                _check_known(("table", index, column, name), "points", name, graph.node_of_points)


def _check_list(place: Place, what: str, names: Iterable[str], known: Collection[str]) -> None:
    seen: set[str] = set()
    for index, name in enumerate(names):
        _check_known((*place, index), what, name, known)
        if name in seen:
            raise PlacedError((*place, index), f"{what} {name!r} is listed twice")
        seen.add(name)


def _check_known(place: Place, what: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise PlacedError(place, unknown(what, name, sorted(known)))
