"""Checks that a user's control table names only things that the site has."""

from collections.abc import Collection, Iterable, Sequence

from wayside.errors import Place, PlacedError, check_known
from wayside.routes.table import TableRoute
from wayside.site.checks import check_unique
from wayside.track.graph import TrackGraph


def check_table(
    rows: Sequence[TableRoute],
    graph: TrackGraph,
    signals: Collection[str],
    sections: Collection[str],
    level_crossings: Collection[str],
) -> None:
    """Whether the table is safe is for the prover to say, so nothing here judges that."""
    check_unique((("table", index, "id"), row.id) for index, row in enumerate(rows))
    exits = [*signals, *graph.ends]
    for index, row in enumerate(rows):
        check_known("signal", row.entry, signals, ("table", index, "entry"))
        check_known("signal or end", row.exit, exits, ("table", index, "exit"))
        for column in ("sections", "overlap", "fouling", "turnback", "approach", "permissive"):
            _check_list(("table", index, column), "section", getattr(row, column) or (), sections)
        place = ("table", index, "level_crossings")
        _check_list(place, "level crossing", row.level_crossings, level_crossings)
        for column in ("points", "overlap_points", "flank"):
            for name in getattr(row, column):
                check_known("points", name, graph.node_of_points, ("table", index, column, name))


def _check_list(place: Place, what: str, names: Iterable[str], known: Collection[str]) -> None:
    seen: set[str] = set()
    for index, name in enumerate(names):
        check_known(what, name, known, (*place, index))
        if name in seen:
            raise PlacedError((*place, index), f"{what} {name!r} is listed twice")
        seen.add(name)
