"""Trains that hop from signal to signal in a random order, to try the planner with no physics."""

from random import Random

from tests.support.railways import railway
from wayside.scenario.trains import first_signal, waypoints_of
from wayside.track.vehicles import CAR_LENGTH_M
from wayside.wire.terminals.traffic import Call
from wayside_services.dispatcher.planner import Planner


def hop(layout, runs, random):
    """Run the trains to the end. Gives the most that were on the site at once."""
    planner, queues, calls = Planner(layout), {}, {}
    for run in runs:
        queues.setdefault(run.origin, []).append(run)
    most = 0
    for turn in range(100_000):
        for queue in queues.values():
            if queue and queue[0].id not in calls:
                calls[queue[0].id] = _first_call(layout, queue[0])
        if not calls:
            return most
        planner.hear(calls.values())
        planner.plan(float(turn))
        claims = [section for one in planner.bookings.values() for section in one.claims()]
        assert len(claims) == len(set(claims)), "two trains were given the same section"
        able = [one for one in planner.bookings.values() if _can_go(one, calls)]
        assert able, f"deadlock: {list(calls.values())}"
        booking = random.choice(able)
        call, after = booking.call, booking.moves[0].after
        for queue in queues.values():
            queue[:] = [run for run in queue if run.id != call.train]
        if after.signal is None:
            del calls[call.train]
        else:
            news = {"next_signal": after.signal, "via": after.via, "trail": after.trail}
            calls[call.train] = call.model_copy(update={**news, "waiting": False})
        most = max(most, sum(not call.waiting for call in calls.values()))
    raise AssertionError("the trains go round and round")


def _can_go(booking, calls):
    others = (call for call in calls.values() if call is not booking.call)
    occupied = {
        name for call in others if call.train != booking.call.train for name, _ in call.trail
    }
    return booking.moves and booking.moves[0].clear.isdisjoint(occupied)


def _first_call(layout, run):
    return Call(
        train=run.id,
        length_m=run.cars * CAR_LENGTH_M,
        destination=run.destination,
        next_signal=first_signal(run, layout),
        via=tuple(waypoint.at for waypoint in waypoints_of(run, layout)),
        waiting=True,
        names_turns=True,
    )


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
