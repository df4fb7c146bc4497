"""Puts the changes that a person would notice into words."""

from collections.abc import Callable, Iterator

from wayside.runtime.rack import Change
from wayside.wire.terminals.operator import Answers, Fault, Faults
from wayside.wire.terminals.signalling import LAMP, SignalAspect
from wayside.wire.terminals.stopping import StopTruth
from wayside.wire.terminals.truth import TrainTruth
from wayside.wire.terminals.yard import CouplingTruth


class Narrator:
    """A watcher. `tell` takes the time and a line."""

    def __init__(self, tell: Callable[[float, str], None]) -> None:
        self._tell = tell
        self._trains: dict[str, str] = {}
        self._aspects: dict[str, str] = {}
        self._faults: dict[str, tuple[Fault, ...]] = {}

    def __call__(self, now_s: float, changes: list[Change]) -> None:
        for line in [line for change in changes for line in self._lines(change)]:
            self._tell(now_s, line)

    def _lines(self, change: Change) -> Iterator[str]:
        wire, value = change
        subject = wire.port[1]
        if type(value) is TrainTruth:
            yield from self._train_lines(subject, value)
        elif type(value) is SignalAspect and wire.terminal is LAMP:
            if value.aspect != self._aspects.get(subject, "stop"):
                self._aspects[subject] = value.aspect
                yield f"signal {subject} shows {value.aspect.replace('_', ' ')}"
        elif type(value) is StopTruth:
            yield describe_stop(value)
        elif type(value) is CouplingTruth:
            yield describe_coupling(value)
        elif type(value) is Faults:
            before, self._faults[subject] = self._faults.get(subject, ()), value.faults
            yield from (f"fault: {f.kind} {f.target}" for f in value.faults if f not in before)
            yield from (f"mended: {f.kind} {f.target}" for f in before if f not in value.faults)
        elif type(value) is Answers:
            for answer in value.answers:
                request = answer.request
                if request.action == "why":
                    yield f"why: {answer.reason}"
                elif not answer.accepted and answer.operator not in ("dispatcher", "maintainer"):
                    yield f"refused: {request.action} {request.target}: {answer.reason}"

    def _train_lines(self, train: str, truth: TrainTruth) -> Iterator[str]:
        if truth.state == self._trains.get(train, "waiting"):
            return
        self._trains[train] = truth.state
        if truth.state == "running":
            yield f"{train} sets off with {truth.cars} cars"
        elif truth.state == "waiting":
            yield f"{train} draws back out of the site"
        elif truth.state == "arrived":
            del self._trains[train]
            yield f"{train} arrives after {truth.distance_m:,.0f} m"


def describe_stop(stop: StopTruth) -> str:
    side = "past" if stop.error_m > 0 else "short of"
    distance = f"{abs(stop.error_m) * 100:.1f} cm"
    return f"{stop.train} ({stop.cars} cars) stops at {stop.platform}, {distance} {side} its mark"


def describe_coupling(coupling: CouplingTruth) -> str:
    end = (
        "stops short" if coupling.speed_mps is None else f"couples at {coupling.speed_mps:.2f} m/s"
    )
    told = "nothing" if coupling.measured_m is None else f"{coupling.measured_m:.1f} m"
    return (
        f"{coupling.cut} {end} in {coupling.track}; measured {told}, true {coupling.true_m:.1f} m"
    )
