"""Trains that hop from signal to signal in a random order, to try the planner with no physics."""

from random import Random
from types import SimpleNamespace

from tests.support.railways import railway
from wayside.scenario.plans import plans_of
from wayside.scenario.trains import is_portion
from wayside_services.dispatcher.planner import Planner
from wayside_services.simulator.radio_call import first_call, radio_of


def hop(layout, runs, random):
    """Run the trains to the end. Gives the most that were on the site at once."""
    planner, world, most = Planner(layout), _World(layout, runs), 0
    for turn in range(100_000):
        if not world.timekeepers:
            return most
        radio = world.radio()
        # No timetable holds them.
        planner.hear(
            [one.model_copy(update={"held_at": None}) for one in radio.calls], radio.coming
        )
        planner.plan(float(turn))
        _check_claims(planner.bookings.values())
        steps = [*world.arrivals(), *filter(None, map(world.step_of, planner.bookings.values()))]
        assert steps, f"deadlock: {planner.hindrances}"
        step, subject = random.choice(steps)
        step(subject)
        most = max(most, sum(not call.waiting for call in world.calls.values()))
    raise AssertionError("the trains go round and round")


def _check_claims(bookings):
    shared = {stage.section for one in bookings for stage in one.call.stages}
    shared |= {name for one in bookings if one.call.stages for name in one.occupies}
    claims = [section for one in bookings for section in one.claims() - shared]
    assert len(claims) == len(set(claims)), "two trains were given the same section"


class _World:
    """As much of the simulator's as the radio reads. Trains with moves fall due in any order."""

    def __init__(self, layout, runs):
        self.layout, self.plans = layout, plans_of(runs, layout)
        self.scenario = SimpleNamespace(trains=runs, repeat=False)
        self.timekeepers = {run.id: run for run in runs}
        self.calls, self.queues, self._outside = {}, {}, {}
        # After a split, for each part: the other, whether that is ahead, and what both faced.
        self._beside = {}
        self._later = [run for run in runs if run.id in self.plans and not is_portion(run, layout)]
        for run in runs:
            if run.id not in self.plans:
                self._outside.setdefault(run.origin, []).append(run)

    def radio(self):
        for origin, queue in self._outside.items():
            if queue and queue[0].id not in self.calls:
                self.calls[queue[0].id] = first_call(self, queue[0])
            self.queues[origin] = tuple(run.id for run in queue[1:])
        return radio_of(self)

    def arrivals(self):
        return [(self._fall_due, run) for run in self._later]

    def step_of(self, booking):
        others = (call for call in self.calls.values() if call.train != booking.call.train)
        occupied = {name for call in others for name, _ in call.trail}
        if booking.stand.signal not in (None, booking.call.next_signal):
            return self._turn, booking
        if booking.moves:
            return (self._move, booking) if booking.moves[0].clear.isdisjoint(occupied) else None
        has_stopped = not booking.call.waiting and booking.stand.signal is None
        return (self._work, booking) if has_stopped and not booking.stage.awaits else None

    def _fall_due(self, run):
        self._later.remove(run)
        self._outside.setdefault(run.origin, []).append(run)

    def _turn(self, booking):
        self._call_from(booking, booking.stand, booking.stand.signal, is_end=False)

    def _move(self, booking):
        call, move = booking.call, booking.moves[0]
        self._leave_the_other_part(call.train, move.link.route.entry)
        for queue in self._outside.values():
            queue[:] = [run for run in queue if run.id != call.train]
        after, stop = move.after, move.after.signal or booking.stage.destination
        self._call_from(booking, after, stop, after.signal is None and move.link.route.to_end)
        if after.signal is None and not booking.stage.halts:
            self._work(booking)

    def _call_from(self, booking, after, stop, is_end):
        call = booking.call
        stages = call.stages and (call.stages[0].model_copy(update={"via": after.via}),)
        news = {"via": () if stages else after.via, "stages": stages + call.stages[1:]}
        news |= {"next_signal": None if is_end else stop, "next_end": stop if is_end else None}
        news |= {"trail": after.trail, "waiting": False, "held_at": None}
        self.calls[call.train] = call.model_copy(update=news)

    def _leave_the_other_part(self, name, signal):
        if name in self._beside:
            other, is_ahead, faced = self._beside.pop(name)
            assert is_ahead != (signal == faced), f"{name} ran into {other}"
            del self._beside[other]

    def _work(self, booking):
        name, stage = booking.call.train, booking.stage
        if stage.detaches:
            portion = self.timekeepers[stage.detaches]
            call = first_call(self, portion).model_copy(update={"waiting": False, "held_at": None})
            self.calls[portion.id] = call
            parts = (one.detach for one in self.timekeepers[name].via if one.detach)
            is_front = next(one.front is not None for one in parts if one.train == portion.id)
            self._beside[name] = portion.id, is_front, stage.destination
            self._beside[portion.id] = name, not is_front, stage.destination
            self._begin_next_stage(name)
            return
        del self.calls[name], self.timekeepers[name]
        if name in self._beside:
            del self._beside[self._beside.pop(name)[0]]
        if stage.joins:
            host = self.calls[stage.joins]
            assert (host.stages[0].awaits, host.trail) == (name, ((stage.section, 0.0),))
            assert host.train not in self._beside
            self._begin_next_stage(host.train)

    def _begin_next_stage(self, name):
        stages = self.calls[name].stages[1:]
        news = {"stages": stages, "length_m": stages[0].length_m}
        self.calls[name] = self.calls[name].model_copy(update=news)


def random_railway(seed):
    """A single line with loops and branches of any length. Some ends are closed, or joined up."""
    random = Random(seed)
    tracks, points, signals, loose = {}, [], [], []

    def track():
        name, length_m = f"t{len(tracks)}", random.choice([70, 130, 220, 500])
        tracks[name] = length_m
        spots = [(length_m - 15, "up"), (15, "down")]
        if length_m > 200:
            spots += [(length_m // 2, way) for way in ("up", "down") if random.random() < 0.6]
        signals.extend(f"{name}{way}{at}:{name}:{at}:{way}" for at, way in spots)
        return name

    line = track()
    loose.append(f"{line}.begin")
    for _ in range(random.randint(1, 6)):
        one, other, kind = track(), track(), random.choice(["loop", "loop", "facing", "trailing"])
        if kind == "trailing":
            points.append(f"P{len(points)} {one}.begin {line}.end {other}.end")
            loose.append(f"{other}.begin")
        else:
            points.append(f"P{len(points)} {line}.end {one}.begin {other}.begin")
        line = one
        if kind == "facing":
            loose.append(f"{other}.end")
        elif kind == "loop":
            line = track()
            points.append(f"P{len(points)} {line}.begin {one}.end {other}.end")
    loose.append(f"{line}.end")
    random.shuffle(loose)
    joints = [{"a": loose.pop(), "b": loose.pop()}] if random.random() < 0.4 else []
    closed = {f"B{n}": end for n, end in enumerate(loose) if random.random() < 0.4}
    return railway(tracks, " ".join(signals), (), closed, points, joints=joints)
