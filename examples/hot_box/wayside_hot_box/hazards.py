"""What the referee is to count as unsafe. It shares no limit or logic with the detector."""

from collections.abc import Iterator

from wayside import Layout, Message, Wire
from wayside_hot_box.terminals import Alarm, HottestTruth
from wayside_services.referee.findings import Hazard

DANGEROUS_RISE_C = 80.0


class MissedBearings:
    """A dangerous bearing has passed, and the detector went on saying that all is well."""

    def __init__(self, layout: Layout) -> None:
        self._reaction_s = layout.settings.reaction_s
        self._normal: set[str] = set()
        # For each detector that has yet to show it: when a dangerous bearing passed, and which.
        self._unreported: dict[str, tuple[float, HottestTruth]] = {}

    def __call__(self, now_s: float, changes: list[tuple[Wire, Message]]) -> Iterator[Hazard]:
        for name, (passed_s, truth) in list(self._unreported.items()):
            if now_s > passed_s + self._reaction_s:
                del self._unreported[name]
                words = f"{name} showed normal after a bearing of {truth.train} passed"
                words += f" at {truth.rise_c:g} °C above the air"
                yield Hazard(now_s, "missed_hot_box", words, (name, truth.train))
        for wire, value in changes:
            name = wire.port[1]
            if isinstance(value, Alarm):
                (self._normal.add if value.state == "normal" else self._normal.discard)(name)
            elif isinstance(value, HottestTruth) and value.rise_c >= DANGEROUS_RISE_C:
                self._unreported.setdefault(name, (now_s, value))
        for name in self._unreported.keys() - self._normal:
            del self._unreported[name]
