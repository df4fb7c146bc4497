"""A table of track impedances, with a few frequencies for each case."""

from collections.abc import Iterator

from wayside.drivers.capture.header import Role
from wayside.drivers.capture.source import Capture, Timed
from wayside.drivers.capture.table import Row, Table
from wayside.drivers.capture.wav import MAGIC
from wayside.files.source import read_start
from wayside.wire.terminals.yard import Impedance, ImpedancePoint

_OHMS = {"ohm": 1.0, "ohms": 1.0, "mohm": 1e-3, "milliohm": 1e-3, "kohm": 1e3}
IMPEDANCE_ROLES = (
    Role("case", "case", ("case", "caseid", "id", "name", "label"), required=False),
    Role("frequency", "frequency_hz", ("frequency", "freq", "f"), {"hz": 1.0, "khz": 1e3}),
    Role("resistance", "resistance_ohm", ("resistance", "real", "rs", "r"), _OHMS),
    Role("reactance", "reactance_ohm", ("reactance", "imaginary", "imag", "xs", "x"), _OHMS),
)
_SUMMARIES = ("total", "totals", "grand total", "subtotal", "sum", "average", "mean")
_MOST_POINTS = 1000
# Long enough for the bridge to finish with one case before the next.
CASE_S = 1.0


def read_cases(capture: Capture) -> dict[str, Impedance]:
    """Each case by its name, in the order first seen. A case's rows need not be together.

    With no `case` column the cases are numbered, and a new one begins when a frequency repeats.
    """
    if read_start(capture.path, 4) in MAGIC:
        raise capture.error("this is a WAV file, but impedances come as a table of text")
    table = Table(capture, IMPEDANCE_ROLES)
    named = table.roles[0].key == "case"
    cases: dict[str, list[ImpedancePoint]] = {}
    name = ""
    for row in table:
        if row.label.casefold().rstrip(":") in _SUMMARIES:
            capture.warn(f"the {row.label!r} row on line {row.line} was left out")
            continue
        point = _point(capture, row)
        if named:
            name = _name(capture, row, name)
        elif not name or any(seen.frequency_hz == point.frequency_hz for seen in cases[name]):
            name = str(len(cases) + 1)
        points = cases.setdefault(name, [])
        points.append(point)
        if len(points) > _MOST_POINTS:
            raise capture.error(f"case {name!r} has more than {_MOST_POINTS} rows", row.line)
    if not cases:
        raise capture.error("the file is empty: it has a header but no readings")
    return {name: Impedance(points=tuple(points)) for name, points in cases.items()}


def read_impedances(capture: Capture) -> Iterator[Timed[Impedance]]:
    """The cases as successive readings of one track."""
    for index, impedance in enumerate(read_cases(capture).values()):
        yield Timed(index * CASE_S, impedance)


def _point(capture: Capture, row: Row) -> ImpedancePoint:
    frequency_hz, resistance_ohm, reactance_ohm = row.numbers
    if frequency_hz <= 0:
        raise capture.error(f"frequency_hz is {frequency_hz:g}; it must be above zero", row.line)
    if max(map(abs, row.numbers)) > 1e30:
        raise capture.error("a value is too large to be a reading", row.line)
    return ImpedancePoint(
        frequency_hz=frequency_hz, resistance_ohm=resistance_ohm, reactance_ohm=reactance_ohm
    )


def _name(capture: Capture, row: Row, above: str) -> str:
    if not row.label:
        if not above:
            raise capture.error("the row has no case", row.line)
        # That is how a spreadsheet saves merged cells.
        capture.warn("rows with no case were taken to belong to the case above them")
        return above
    try:
        row.label.encode()
    except UnicodeEncodeError:
        raise capture.error("the case's name is not UTF-8; save the file so", row.line) from None
    return row.label
