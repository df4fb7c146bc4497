"""What one route must have while its signal is off: its points, its track and its locks."""

from collections.abc import Iterator, Sequence

from wayside.track.plan import Lie

from ..field_inputs import LIES
from ..logic import Logic
from ..netlist import Net, Netlist
from .fouling import Exposure
from .monitor import Monitor
from .tasks import Check


class RouteChecks:
    """Adds the gates for one watcher's cases of each property."""

    def __init__(self, net: Netlist, logic: Logic, monitor: Monitor) -> None:
        self._net, self._logic, self._monitor = net, logic, monitor
        self._path, self._route = monitor.path, monitor.route
        # Where a clip stands in for detection under a clear signal, or against the detection.
        self._misused_clips: list[Net] = []

    def all(self, exposure: Exposure) -> list[Check]:
        return [*self._points(), *self._track(), *self._locks(), *self._clearances(exposure)]

    def _broken(self, name: str, words: str, *when: Net) -> Check:
        is_off = f"signal {self._path.signal} is off for route {self._monitor.name}, but"
        return Check(name, self._net.all_of(when), f"{is_off} {words}")

    def _points(self) -> Iterator[Check]:
        net, path, off = self._net, self._path, self._monitor.off
        if path.endless:
            yield self._broken("path", "its path reaches no signal or end", off)
        beyond = [(name, lie) for name, lie in path.overlap_points.items() if lie]
        for kind, place, lies in (
            ("path", "on its path", [needed[:2] for needed in path.points]),
            ("overlap", "in its overlap", beyond),
            ("flank", "on its flank", [needed[:2] for needed in path.flank]),
        ):
            for name, lie in dict.fromkeys(lies):
                words = f"points {name} {place} are not detected {lie}"
                yield self._broken(kind, words, off, self._unproved(name, [lie]))
        for name in [name for name, lie in path.overlap_points.items() if lie is None]:
            onward = self._logic.routes_from[path.next_signal or ""]
            swung = [net.last_of[other.called] for other in onward]
            words = f"points {name} in its overlap are not detected"
            yield self._broken("overlap", words, off, self._unproved(name, LIES, *swung))
        if self._misused_clips:
            words = "it rests on a clip, with no move on sight or against the detection"
            yield self._broken("hand_working", words, off, net.any_of(self._misused_clips))

    def _unproved(self, points: str, lies: Sequence[Lie], *excuses: Net) -> Net:
        net, inputs = self._net, self._logic.inputs
        detected = net.any_of([*(inputs.detected[points, lie] for lie in lies), *excuses])
        clipped = net.any_of(self._logic.hand.clipped[points, lie] for lie in lies)
        doubted = net.any_of([self._route.clear, *(inputs.detected[points, lie] for lie in LIES)])
        self._misused_clips.append(net.both(clipped, net.invert(detected), doubted))
        return net.invert(net.either(detected, clipped))

    def _track(self) -> Iterator[Check]:
        net, inputs, path, route = self._net, self._logic.inputs, self._path, self._route
        to_be_clear = path.sections[:-1] if self._monitor.meets_vehicles else path.sections
        for kind, sections in (("path", to_be_clear), ("overlap", path.overlap)):
            for name in sections:
                words = f"section {name} of its {kind} is not clear"
                yield self._broken(kind, words, route.clear, net.invert(inputs.clear[name]))
        for name in path.sections:
            words = f"section {name} of its path is occupied"
            yield self._broken("path", words, route.on_sight, inputs.occupied[name])

    def _locks(self) -> Iterator[Check]:
        net, inputs, path, route = self._net, self._logic.inputs, self._path, self._route
        monitor = self._monitor
        free = dict(zip(route.row.sections, route.free, strict=False))
        never_locked = net.all_of([])
        reservations = [
            ("path", name, reserved, free.get(name, never_locked))
            for name, reserved in zip(path.sections, monitor.reserved, strict=True)
        ]
        for name in path.overlap:
            lock = route.overlap_free if name in route.row.overlap else never_locked
            reservations.append(("overlap", name, monitor.overlap_reserved, lock))
        for kind, name, reserved, lock in reservations:
            yield self._broken(
                kind, f"section {name} of its {kind} is not locked", monitor.off, lock
            )
            words = f"route {monitor.name} frees section {name} while a train may still run onto it"
            yield Check("release", net.both(reserved, lock), words)
        for timer in (route.release_timer, route.emergency_timer):
            runs = net.gates[timer].inputs[0]
            yield self._broken("release", "its release is timing", runs, monitor.off)
        for name in path.sections[-1:] if path.overlap else ():
            early = net.both(net.gates[route.overlap_timer].inputs[0], inputs.clear[name])
            yield Check("release", early, f"the overlap of {monitor.name} times out with no train")
        if route.standing_timer is not None and path.sections:
            coming = net.any_of([monitor.off, *monitor.reserved[-2:-1]])
            not_in = net.either(coming, net.invert(inputs.occupied[path.sections[-1]]))
            early = net.both(net.gates[route.standing_timer].inputs[0], not_in)
            words = f"route {monitor.name} times a train's stand before it is wholly in"
            yield Check("release", early, words)

    def _clearances(self, exposure: Exposure) -> Iterator[Check]:
        net, inputs, route = self._net, self._logic.inputs, self._route
        for words in dict.fromkeys(exposure.unseen):
            yield self._broken("clearance", words, self._monitor.off)
        for name, harm in exposure.sections.items():
            taken = net.either(
                net.both(route.clear, net.invert(inputs.clear[name])),
                net.both(route.on_sight, inputs.occupied[name]),
            )
            words = f"section {name} is not clear, and a vehicle there {harm}"
            yield self._broken("clearance", words, taken)
