"""Trains in words."""

from collections.abc import Iterator

from wayside import Detail, Line, View
from wayside.wire.terminals.truth import TRAIN_TRUTH, TrainTruth


def _state(_: str, truth: TrainTruth) -> str:
    if truth.state == "running":
        return "moving" if truth.speed_mps > 0 else "standing"
    return truth.state


def _cars(truth: TrainTruth) -> str:
    return "1 car" if truth.cars == 1 else f"{truth.cars} cars"


def _vehicles(truth: TrainTruth) -> str:
    """With the first and the last of them, if they have ids of their own."""
    ends = " to ".join((*truth.vehicles[:1], *truth.vehicles[1:][-1:]))
    return f"{_cars(truth)}: {ends}" if ends else _cars(truth)


def _words(name: str, before: TrainTruth, now: TrainTruth) -> Iterator[Line]:
    if now.joined_to and now.state != before.state:
        yield Line(f"{name} couples to {now.joined_to} at {now.joined_at_mps:.1f} m/s")
    elif now.detached_from and now.state != before.state:
        yield Line(f"{name} is detached from {now.detached_from} with {_vehicles(now)}")
    elif now.state != before.state:
        deeds = {
            "waiting": "draws back out of the site",
            "running": f"sets off with {_cars(now)}",
            "arrived": f"arrives after {now.distance_m:,.0f} m",
            "strayed": "leaves by the wrong end",
            "lost": "is derailed",
        }
        yield Line(f"{name} {deeds[now.state]}", "alarm" if now.state == "lost" else "info")
    elif now.spans and now.turns != before.turns:
        yield Line(f"{name} changes ends on {now.spans[-1][0]}")
    elif now.spans and now.cars != before.cars:
        yield Line(f"{name} now has {_vehicles(now)}")
    elif now.spans and (now.speed_mps > 0) != (before.speed_mps > 0):
        deed = "starts" if now.speed_mps > 0 else "comes to a stand"
        yield Line(f"{name} {deed} on {now.spans[-1][0]}", detail=Detail.REPORT)


VIEWS = (View(TRAIN_TRUTH, _state, _words),)
