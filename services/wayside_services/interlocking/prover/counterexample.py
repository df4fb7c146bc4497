"""Finds the shortest way from rest to a broken property, and tells it in railway words."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ..field_inputs import LIES
from ..logic import Logic
from ..netlist import Net
from ..scanner import Scanner
from .encoding import FALSE, TRUE, Encoding, Model
from .tasks import Check

_REQUEST_WORDS = {
    "set_route": "route {} is asked for",
    "authorise_on_sight": "route {} is authorised on sight",
    "cancel_route": "route {} is cancelled",
    "release_route": "an emergency release of route {} is asked for",
    "throw_normal": "points {} are asked to go normal",
    "throw_reverse": "points {} are asked to go reverse",
    "wind_normal": "points {} are asked to be wound normal",
    "wind_reverse": "points {} are asked to be wound reverse",
    "unclip": "points {} are asked to be unclipped",
}

_RARE_REQUESTS = ("authorise_on_sight", "release_route", "wind_normal", "wind_reverse", "unclip")


@dataclass(frozen=True)
class Moment:
    """What happens in one scan, and what the interlocking does about it."""

    events: list[str]
    effects: list[str]


@dataclass(frozen=True)
class Counterexample:
    """It starts from rest, with every section clear and all points normal."""

    property: str
    violation: str
    steps: list[Moment]


def find_counterexample(
    model: Model,
    checks: Sequence[Check],
    single_faults: bool,
    most_scans: int,
    in_time: Callable[[], bool],
) -> Counterexample | None:
    """The fewest scans that break any of the checks, with no event that could be left out."""
    with Encoding(model, "one" if single_faults else "none", start=_idle(model.logic)) as encoding:
        for scans in range(1, most_scans + 1):
            for check in checks:
                if not in_time():
                    return None
                broken = encoding.literal(scans, check.broken)
                if broken != FALSE and encoding.possible([broken]):
                    return _Story(model, encoding, scans).tell(check)
    return None


def _idle(logic: Logic) -> set[Net]:
    """The latches that are on once the interlocking has started on an empty railway."""
    return {*logic.netlist.on_at_rest, logic.netlist.last_of[logic.ready]}


class _Story:
    def __init__(self, model: Model, encoding: Encoding, scans: int) -> None:
        self._logic, self._model, self._encoding = model.logic, model, encoding
        self._scans = range(1, scans + 1)
        inputs, gates = model.logic.inputs, model.netlist.gates
        self._usual = {net for (_, lie), net in inputs.detected.items() if lie == LIES[0]}
        self._usual.update(inputs.clear.values(), model.logic.crossings.reported.values())
        # A section is taken to have been clear for long enough, unless that matters.
        self._settled = {gates[timer].inputs[1] for timer in inputs.steady.values()}
        used = encoding.inputs_used()
        self._used = sorted({*used, *(model.excludes.get(net, net) for net in used)})

    def tell(self, check: Check) -> Counterexample:
        """Replays the solver's answer on the evaluator that runs the railway."""
        encoding = self._encoding
        self._simplify(encoding.literal(self._scans[-1], check.broken))
        scanner = Scanner(self._model.netlist)
        for net in (*self._usual, *self._settled, *_idle(self._logic)):
            scanner.put(net, True)
        steps = []
        dead: set[Net] = set()
        for scan in self._scans:
            before = list(scanner.values)
            for net in self._used:
                scanner.put(net, encoding.holds(encoding.literal(scan, net)))
            was_dead, failing = dead, encoding.dead.items()
            dead = {net for (at, net), fails in failing if at == scan and encoding.holds(fails)}
            faults = []
            for net in dead ^ was_dead:
                scanner.fail(net, net in dead)
                change = "gives no output" if net in dead else "recovers"
                faults.append(f"{self._gate(net)} {change}")
            scanner.scan()
            events = [*faults, *self._events(before, scanner.values)]
            steps.append(Moment(events, list(self._effects(before, scanner.values, scan == 1))))
        if not scanner.values[check.broken]:
            raise RuntimeError("the evaluator and the prover's encoding disagree")
        parties = " and ".join(
            f"route {name}" for net, name in check.parties if scanner.values[net]
        )
        return Counterexample(check.property, check.words + (parties and f" ({parties})"), steps)

    def _simplify(self, broken: int) -> None:
        """Leave the solver with an answer in which as little happens as can."""
        encoding = self._encoding
        wishes = [-dead for dead in encoding.dead.values()]
        # The first wishes are given up last, so the story uses ordinary requests if it can.
        requests = self._logic.inputs.requests.items()
        rare = {net for (action, _), net in requests if action in _RARE_REQUESTS}
        wishes += [
            -encoding.literal(n, net) for n in self._scans for net in self._used if net in rare
        ]
        lesser_wishes = []
        for scan in self._scans:
            for net in self._used:
                now = encoding.literal(scan, net)
                if net in self._usual:
                    before = encoding.literal(scan - 1, net) if scan > 1 else TRUE
                    wishes.append(encoding.same(now, before))
                elif net in self._model.excludes:
                    usual = encoding.literal(scan, self._model.excludes[net])
                    lesser_wishes.append(encoding.same(now, -usual))
                elif net not in rare:
                    wishes.append(now if net in self._settled else -now)
        wishes += lesser_wishes
        given_up = []
        while not encoding.possible([broken, *wishes]):
            culprits = encoding.culprits()
            given_up.append(next(wish for wish in reversed(wishes) if wish in culprits))
            wishes.remove(given_up[-1])
        for wish in reversed(given_up):
            if encoding.possible([broken, *wishes, wish]):
                wishes.append(wish)

    def _gate(self, net: Net) -> str:
        gate = self._model.netlist.gates[net]
        if gate.name:
            return f"the gate '{gate.name}'"
        feeds = (self._model.netlist.gates[source].name for source in gate.inputs)
        named = ", ".join(f"'{name}'" for name in feeds if name)
        return f"{gate.kind.upper()} gate {net}" + (f" (fed by {named})" if named else "")

    def _events(self, before: list[bool], now: list[bool]) -> Iterator[str]:
        inputs, netlist = self._logic.inputs, self._model.netlist
        for name, clear in inputs.clear.items():
            occupied = inputs.occupied[name]
            if (before[clear], before[occupied]) != (now[clear], now[occupied]):
                state = "clear" if now[clear] else "occupied" if now[occupied] else "disturbed"
                yield f"section {name} becomes {state}"
        for name in self._logic.layout.graph.node_of_points:
            nets = {lie: inputs.detected[name, lie] for lie in LIES}
            if any(before[net] != now[net] for net in nets.values()):
                lie = next((lie for lie, net in nets.items() if now[net]), None)
                yield f"points {name} " + (f"are detected {lie}" if lie else "lose detection")
        for (name, lie), net in self._logic.hand.clipped.items():
            if before[net] != now[net]:
                yield f"points {name} are {'' if now[net] else 'no longer '}clipped {lie}"
        for name, net in self._logic.crossings.reported.items():
            if before[net] != now[net]:
                change = "now protects" if now[net] else "no longer protects"
                yield f"level crossing {name} {change} the road"
        asked = {net: request for request, net in reversed(inputs.requests.items()) if now[net]}
        for action, target in asked.values():
            yield _REQUEST_WORDS[action].format(target)
        if now[inputs.restart]:
            yield "the interlocking restarts"
        for timer, delay_s in netlist.delays_s.items():
            gate = netlist.gates[timer]
            if now[timer] and not before[timer] and gate.inputs[1] not in self._settled:
                yield f"the {gate.name} runs out ({delay_s:.0f} s)"

    def _effects(self, before: list[bool], now: list[bool], first: bool) -> Iterator[str]:
        for name, route in self._logic.routes.items():
            signal = route.row.entry
            for net, change in ((route.clear, "clears"), (route.on_sight, "shows on sight")):
                if now[net] != before[net]:
                    what = f"{change} for route {name}" if now[net] else "goes back to stop"
                    yield f"signal {signal} {what}"
            locks = zip(route.row.sections, route.free, strict=False)
            freed = [section for section, free in locks if now[free] and not before[free]]
            if freed and not first:
                yield f"route {name} frees {', '.join(freed)}"
        for (group, lie), net in self._logic.move.items():
            if now[net] and not before[net]:
                yield f"points {' and '.join(group)} are commanded {lie}"
        for (group, order), net in self._logic.hand.orders.items():
            if now[net] and not before[net]:
                work = "unclipped" if order == "unclip" else f"wound {order}"
                yield f"points {' and '.join(group)} may be {work}"
        for name, net in self._logic.crossings.may_open.items():
            if now[net] != before[net] and not first:
                yield f"level crossing {name} {'may open' if now[net] else 'is told to close'}"
