"""Checks a site's `sci` drivers against its track, and works out which wires they take."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from wayside.errors import Place, PlacedError, check_known
from wayside.files.explain import explain, placed_at
from wayside.rasta.settings import RastaSettings
from wayside.sci.catalogue import UNUSED
from wayside.sci.settings import (
    EXTENSIONS,
    MARGIN_MS,
    AspectCodes,
    ConnectionEntry,
    SciSettings,
    spelt_out,
)
from wayside.sci.telegram import why_not_a_name
from wayside.site.checks import check_unique
from wayside.site.drivers import SCI
from wayside.site.layout import Layout
from wayside.track.plan import Signal
from wayside.wire.aspects import aspects_of

GROUPS = {"points": "points", "signals": "signal", "sections": "section"}
Element = tuple[str, str]


@dataclass(frozen=True)
class SciPlan:
    """One driver. `looped` has its elements that the site's other role speaks for too."""

    id: str
    place: Place
    settings: SciSettings
    looped: frozenset[Element] = frozenset()

    def elements(self) -> Iterator[tuple[Place, Element]]:
        for index, connection in enumerate(self.settings.connections):
            for group in GROUPS:
                for name in getattr(connection, group):
                    yield (*self.place, "connections", index, group, name), (group, name)

    def ids(self, group: str) -> list[str]:
        return [name for _, (of, name) in self.elements() if of == group]

    @property
    def operator(self) -> str:
        """In whose name another interlocking's resets reach our evaluator."""
        return f"{SCI}-{self.id}"


def plan_drivers(layout: Layout) -> dict[str, SciPlan]:
    """By id. Raises `PlacedError`."""
    plans = []
    place: Place
    for index, entry in enumerate(layout.site.drivers):
        if entry.use == SCI:
            if entry.inputs or entry.outputs:
                place = ("drivers", index, "inputs" if entry.inputs else "outputs")
                raise PlacedError(place, "this driver's wires follow from its `connections`")
            place = ("drivers", index, "settings")
            plans.append(SciPlan(entry.id, place, _read(entry.settings, layout, place)))
    _check_addresses(plans)
    named: dict[str, dict[Element, Place]] = {"interlocking": {}, "field": {}}
    for plan in plans:
        for place, element in plan.elements():
            if named[plan.settings.role].setdefault(element, place) != place:
                raise PlacedError(place, f"another connection has {element[1]!r} too")
    for element, place in named["field"].items() if named["interlocking"] else ():
        if element not in named["interlocking"]:
            cause = "with both roles in one site, our interlocking works the field"
            raise PlacedError(place, f"{cause}, so its driver needs {element[1]!r} too")
    looped = frozenset(named["field"].keys() & named["interlocking"].keys())
    return {plan.id: SciPlan(plan.id, plan.place, plan.settings, looped) for plan in plans}


def _read(given: Mapping[str, Any], layout: Layout, place: Place) -> SciSettings:
    try:
        settings = SciSettings.model_validate(given)
    except ValidationError as error:
        raise explain(error, place) from None
    _check_times(settings.rasta, layout.settings.reaction_s, (*place, "rasta"))
    _check_name(settings.interlocking, (*place, "interlocking"))
    connections = tuple(
        _checked(connection, layout, (*place, "connections", index))
        for index, connection in enumerate(settings.connections)
    )
    signals = [layout.all_signals[name] for one in connections for name in one.signals]
    _check_codes(settings.aspects, signals, (*place, "aspects"))
    return settings.model_copy(update={"connections": connections})


def _check_codes(codes: AspectCodes, signals: list[Signal], place: Place) -> None:
    for key in EXTENSIONS:
        if UNUSED in (getattr(codes, key) or ()):
            raise PlacedError((*place, key), "0xff is the extension of a plain stop")
    for signal in signals:
        if signal.calling_on and codes.call_on is None:
            cause = f"signal {signal.id!r} calls trains on, and SCI has no usual code for that"
            raise PlacedError(place, f"{cause}; give the extension as `aspects: {{call_on: CODE}}`")
    basic = ["stop", "caution", "proceed", "preliminary_caution"]
    basic += ["shunt"] if any("shunt" in aspects_of(signal) for signal in signals) else []
    for keys in (basic, EXTENSIONS):
        check_unique(
            (((*place, key), f"{code:#04x}") for key in keys for code in getattr(codes, key) or ()),
            "the code {} stands for two aspects; give each of them its own",
        )


def _check_times(rasta: RastaSettings, reaction_s: float, place: Place) -> None:
    if cause := rasta.why_it_times_out_idle(MARGIN_MS):
        raise PlacedError(place, cause)
    # Under that rule a PDU may come nearly T_max late, and then hold for T_max more.
    lag_s = rasta.t_max_ms / 1000 * (2 if rasta.timeout_rule == "whole" else 1)
    if lag_s > reaction_s:
        cause = f"a signal may lag by {lag_s:g} s, which is more than the site's timers allow for"
        raise PlacedError(place, f"{cause}; raise settings.reaction_s to {lag_s:g}")


def _checked(connection: ConnectionEntry, layout: Layout, place: Place) -> ConnectionEntry:
    known = on_site(layout)
    groups = {group: spelt_out(getattr(connection, group), known[group]) for group in GROUPS}
    if not any(groups.values()):
        raise PlacedError(place, "a connection needs `points`, `signals` or `sections`")
    _check_name(connection.train_detection, (*place, "train_detection"))
    for group, entries in groups.items():
        names = [((*place, group, id_), entry.name or id_) for id_, entry in entries.items()]
        for (at, name), id_ in zip(names, entries, strict=True):
            check_known(GROUPS[group], id_, known[group], at)
            _check_name(name, at)
        check_unique(names, "the name {!r} is used twice")
    return connection.model_copy(update=groups)


def on_site(layout: Layout) -> dict[str, Collection[str]]:
    return {
        "points": layout.graph.node_of_points,
        "signals": layout.all_signals,
        "sections": layout.sections.by_id,
    }


def _check_name(name: str, place: Place) -> None:
    if cause := why_not_a_name(name):
        raise PlacedError(place, f"the name {name!r} {cause}; give another for the telegrams")


def _check_addresses(plans: list[SciPlan]) -> None:
    bound_by: dict[object, str] = {}
    for plan in plans:
        pairs = []
        for index, connection in enumerate(plan.settings.connections):
            place = (*plan.place, "connections", index)
            pairs.append((place, f"{connection.id} and {connection.peer_id}"))
            with placed_at(*place):
                channels = connection.channels
            for bind, _ in channels:
                if bound_by.setdefault(bind, plan.id) != plan.id:
                    raise PlacedError(
                        (*place, "bind"), f"driver {bound_by[bind]!r} binds {bind} too"
                    )
        check_unique(pairs, "two connections have the ids {}")


def unworked(layout: Layout) -> list[str]:
    """Warnings of what another interlocking has no way to work or see."""
    plans = plan_drivers(layout).values()
    if not plans or any(plan.settings.role == "interlocking" for plan in plans):
        return []
    fates = {"points": "never move", "signals": "stay at stop", "sections": "are never reported"}
    warnings = [
        f"no SCI connection has the {group} {', '.join(missing)}, so they {fates[group]}"
        for group, known in on_site(layout).items()
        if (missing := sorted(set(known).difference(*(plan.ids(group) for plan in plans))))
    ]
    if roads := ", ".join(layout.level_crossings):
        warnings.append(
            f"SCI does not carry the level crossings {roads}, so their roads stay closed"
        )
    return warnings
