"""Trains in words."""

from collections.abc import Iterator

from wayside import Detail, Line, View
from wayside.wire.terminals.truth import TRAIN_TRUTH, TrainTruth


def _state(_: str, truth: TrainTruth) -> str:
    if truth.state == "running":
        return "moving" if truth.speed_mps > 0 else "standing"
    return truth.state


def _words(name: str, before: TrainTruth, now: TrainTruth) -> Iterator[Line]:
    if now.state != before.state:
        deeds = {
            "waiting": "draws back out of the site",
            "running": f"sets off with {now.cars} cars",
            "arrived": f"arrives after {now.distance_m:,.0f} m",
            "strayed": "leaves by the wrong end",
            "lost": "is derailed",
        }
        yield Line(f"{name} {deeds[now.state]}", "alarm" if now.state == "lost" else "info")
    elif now.spans and (now.speed_mps > 0) != (before.speed_mps > 0):
        deed = "starts" if now.speed_mps > 0 else "comes to a stand"
        yield Line(f"{name} {deed} on {now.spans[-1][0]}", detail=Detail.REPORT)


VIEWS = (View(TRAIN_TRUTH, _state, _words),)
