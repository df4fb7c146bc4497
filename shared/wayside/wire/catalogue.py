"""The one table of terminals. Wiring, docs and access lists are all made from it."""

from typing import Any

from wayside.wire.terminal import Terminal
from wayside.wire.terminals import (
    axles,
    cable,
    operator,
    signalling,
    stopping,
    traffic,
    truth,
    yard,
)

CATALOGUE: dict[str, Terminal[Any]] = {
    terminal.name: terminal
    for family in (axles, signalling, cable, stopping, yard, traffic, operator, truth)
    for terminal in vars(family).values()
    if isinstance(terminal, Terminal)
}
