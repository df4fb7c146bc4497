"""Drawn trains that turn, split, join and run round, on drawn railways."""

from contextlib import suppress
from random import Random

from tests.support.hopping import random_railway
from tests.support.railways import railway, train
from wayside.errors import InputError
from wayside.routes.network import network_of
from wayside.scenario.train_checks import checked_trains
from wayside.scenario.trains import TrainRun
from wayside.site.layout import Layout
from wayside_services.simulator.traffic import TrafficSource

KINDS = ("turn", "split", "join", "run_round", "swap")


def with_shunting(layout):
    """The same railway, where each signal that has a route has shunt routes too."""
    links = network_of(layout).links_from
    signals = [one.model_copy(update={"shunt": bool(links[one.id])}) for one in layout.site.signals]
    return Layout(layout.site.model_copy(update={"signals": tuple(signals)}))


def checked(layout, *trains):
    return checked_trains([TrainRun.model_validate(one) for one in trains], layout)


def mixed_traffic(seed, layout=None, plain=3, tries=40):
    """A railway, trains that the loader accepts, and the kinds of working among them."""
    layout, random = layout or with_shunting(random_railway(seed)), Random(seed)
    runs, kinds = [], []
    for number, kind in enumerate(random.choices(KINDS, k=4)):
        for _ in range(tries):
            with suppress(InputError):
                runs += checked(layout, *_draw(kind, f"{kind}{number}", layout, random))
                kinds.append(kind)
                break
    with suppress(InputError):
        source = TrafficSource(layout, seed)
        runs += [source.draw(f"T{number}") for number in range(plain)]
    random.shuffle(runs)
    return layout, runs, kinds


def _draw(kind, name, layout, random):
    signals = [one.id for one in layout.site.signals if one.id in layout.signals]
    places = [*signals, *(one.id for one in layout.site.platforms)]
    other, third = f"{name}a", f"{name}b"

    def origin():
        return random.choice(list(layout.entry_signals) or signals)

    def end():
        return random.choice(list(layout.graph.ends) or signals)

    def turns(count):
        return [turn(random.choice(places)) for _ in range(count)]

    def joiner(name_of_joiner):
        via = turns(random.choice([0, 0, 1]))
        return train(name_of_joiner, origin(), name, via=via, cars=1, at_s=random.randrange(200))

    stop = {"at": random.choice(places), "turn": kind == "turn" or random.random() < 0.5}
    others = []
    if kind in ("split", "run_round", "swap"):
        stop["detach"] = {"train": other, random.choice(["front", "rear"]): 1}
        backs = "rear" in stop["detach"] and random.random() < 0.6
        via = [turn(stop["at"])] if backs else []
        if kind == "run_round":
            others.append(train(other, name, name, via=via + turns(random.choice([1, 2, 2]))))
        else:
            others.append(train(other, name, end(), via=via))
    if kind in ("join", "swap"):
        others.append(joiner(third))
    if kind in ("join", "swap", "run_round"):
        stop["attach"] = others[-1]["id"]
    return [train(name, origin(), end(), via=[stop], cars=2, at_s=random.randrange(200)), *others]


def run_round_station(entry="shunt"):
    """A single line, with a platform, a loop that runs round it, and a neck at the east end.

    West --- <Out  HW> --+-- <MW == PL == ME> --+-- <HE  Neck> --| Stops
                         +-- <LW -------- LE> --+
    """
    layout = railway(
        {"west": 260, "main": 160, "loop": 160, "neck": 130},
        "Out:west:130:down HW:west:230:up ME:main:140:up MW:main:20:down"
        " LE:loop:140:up LW:loop:20:down HE:neck:30:down Neck:neck:110:up",
        {"West": "west.begin"},
        {"Stops": "neck.end"},
        ["PW west.end main.begin loop.begin", "PE neck.begin main.end loop.end"],
        platforms=[{"id": "PL", "track": "main", "from_m": 30, "to_m": 130, "cable": False}],
        settings={"line_speed_mps": 10, "interlocking": {"overlap_m": 20}},
    )
    homes = ("HW", "HE") if entry else ()
    signals = [
        one.model_copy(update={entry: True} if one.id in homes else {})
        for one in layout.site.signals
    ]
    return Layout(layout.site.model_copy(update={"signals": tuple(signals)}))


def turn(at):
    return {"at": at, "turn": True}


def run_round():
    stop = {"detach": {"train": "L", "front": 1}, "attach": "L", **turn("PL")}
    return [
        train("T", "West", "West", via=[stop], cars=3),
        train("L", "T", "T", via=[turn("Neck"), turn("Out")]),
    ]
