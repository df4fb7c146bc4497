"""The signal controller's part of a data sheet."""

from typing import Any

from wayside import Layout
from wayside.wire.aspects import aspects_of


def controller(layout: Layout, name: str) -> dict[str, Any]:
    signal = layout.all_signals[name]
    return {"signal_kind": signal.kind, "aspects": aspects_of(signal)}
