"""What the properties are made of, and the pieces in which induction takes them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..netlist import Net


class Check(NamedTuple):
    """One case of a property. The `parties` whose nets are on are routes to name."""

    property: str
    broken: Net
    words: str
    parties: Sequence[tuple[Net, str]] = ()


@dataclass
class Task:
    """What is proved together. Like a check, each lemma or step is a net that must stay off.

    A lemma is about the latches: it holds at rest and survives a scan. A step is about one scan.
    `needs` are lemmas taken to hold before the scan, and `follows` are steps taken to hold in it.
    Checks that are `within_a_scan` follow from the lemmas, whatever came before.

    The gates in `opaque` are left free, which keeps a task small and can only make it harder.
    """

    checks: list[Check] = field(default_factory=list)
    lemmas: list[Net] = field(default_factory=list)
    steps: list[Net] = field(default_factory=list)
    needs: list[Net] = field(default_factory=list)
    follows: list[Net] = field(default_factory=list)
    opaque: set[Net] = field(default_factory=set)
    within_a_scan: bool = False
