"""Finds the families by their entry point, ours too, and checks that they fit together."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from functools import cache, cached_property
from importlib.metadata import EntryPoint, entry_points
from pkgutil import resolve_name
from typing import Any, TypeVar

from wayside.equipment.family import Family
from wayside.equipment.view import View
from wayside.errors import InputError, unknown
from wayside.wire.terminal import Terminal

GROUP = "wayside.equipment"

Named = TypeVar("Named")


class Equipment:
    """Every family's declarations by name. `added` holds the families that are not ours."""

    def __init__(self, ours: Sequence[Family], added: Sequence[Family] = ()) -> None:
        self.added = added
        self._all = [*ours, *added]
        for family in added:
            _check_form(family)
        self.families = self._by_name("family", lambda family: [family])
        self.elements = self._by_name("element", lambda family: family.elements)
        self.terminals = self._by_name("terminal", lambda family: family.terminals)
        self.kinds = self._by_name("kind of device", lambda family: family.devices)
        self.site_keys = self._by_name("site key", lambda family: family.site_keys)
        self.settings = self._by_name("setting", lambda family: family.settings)
        self.scenario_keys = self._by_name("scenario key", lambda family: family.scenario_keys)
        self._by_name("fault", lambda family: [f for e in family.elements for f in e.faults])
        # The element that each fault is for, and the elements that each action is for.
        self.faults = {fault: one for one in self.elements.values() for fault in one.faults}
        self.actions = {
            action: [one for one in self.elements.values() if action in one.actions]
            for element in self.elements.values()
            for action in element.actions
        }
        for family in self._all:
            self._check(family)

    @cached_property
    def views(self) -> dict[Terminal[Any], View[Any]]:
        views = [view for family in self._all if family.views for view in load(family.views)]
        stated = {view.element for view in views if view.state}
        for family in self._all:
            # It would stay in its first state, and so meet any expectation of that.
            for one in family.elements:
                if one.states and one.name not in stated:
                    raise _wrong(family, f"{one.name!r} has states, but no `View` with a `state`")
        return {view.terminal: view for view in views}

    def readers_of(self, terminal: Terminal[Any]) -> tuple[str, ...]:
        more = (kind.name for kind in self.kinds.values() if terminal in kind.reads)
        return tuple(dict.fromkeys((*terminal.readers, *more)))

    def _by_name(self, what: str, pick: Callable[[Family], Iterable[Named]]) -> dict[str, Named]:
        found: dict[str, tuple[Family, Named]] = {}
        for family in self._all:
            for thing in pick(family):
                name = getattr(thing, "name", str(thing))
                if name in found:
                    raise _wrong(family, f"{found[name][0].name} has the {what} {name!r} already")
                found[name] = family, thing
        return {name: thing for name, (_, thing) in found.items()}

    def _check(self, family: Family) -> None:
        def known(what: str, names: Iterable[str], among: Mapping[str, object]) -> None:
            for name in names:
                if name not in among:
                    raise _wrong(family, unknown(what, name, among))

        for terminal in family.terminals:
            known("element", [terminal.per], self.elements)
            known("kind of device", [terminal.source, *terminal.readers], self.kinds)
            if terminal.is_truth and terminal.readers:
                raise _wrong(family, f"no device may read the truth, as on {terminal.name!r}")
        for kind in family.devices:
            known("element", [kind.per, *kind.serves], self.elements)
            if any(t.is_truth for t in kind.reads) or (
                kind.reads_scenario and family in self.added
            ):
                raise _wrong(family, f"no device may read the truth, as {kind.name!r} would")
            if kind.per == "site" and not kind.id:
                raise _wrong(family, f"{kind.name!r} is one to a site, and so needs an `id`")


def _check_form(family: Family) -> None:
    """Slips that Python would let through, to fail far from their cause."""
    _check_tuples(family, family)
    sheets = [kind.sheet for kind in family.devices]
    for name in filter(None, [family.views, family.hazards, *family.physics, *sheets]):
        if ":" not in name:
            raise _wrong(family, f"{name!r} should be written MODULE:NAME")
    for key in family.settings:
        if any(field.is_required() for field in key.record.model_fields.values()):
            raise _wrong(family, f"every setting under {key.name!r} needs a default")
    if not all(isinstance(one, Terminal) for kind in family.devices for one in kind.reads):
        raise _wrong(family, "`reads` takes terminals, and not their names")


def _check_tuples(family: Family, part: Any) -> None:
    for field in fields(part):
        if field.default == () or field.name == "readers":
            if not isinstance(entries := getattr(part, field.name), tuple | list):
                raise _wrong(family, f"`{field.name}` of {part.name!r} must be a tuple")
            for entry in filter(is_dataclass, entries):
                _check_tuples(family, entry)


def _wrong(family: Family, cause: str) -> InputError:
    return InputError(f"the equipment family {family.name}: {cause}")


def load(name: str) -> Any:
    """What `MODULE:NAME` stands for."""
    try:
        return resolve_name(name)
    except (ImportError, AttributeError, ValueError, SyntaxError) as error:
        raise InputError(f"cannot load {name}: {error}") from None


@cache
def family_entry_points() -> tuple[list[EntryPoint], list[EntryPoint]]:
    """Ours, and those of other packages."""
    found = sorted(entry_points(group=GROUP), key=lambda point: point.name)
    ours = [point for point in found if point.module.startswith("wayside_services.")]
    return ours, [point for point in found if point not in ours]


@cache
def installed() -> Equipment:
    """Read on first use and not on import, so that a declaration may itself import `wayside`."""
    ours, added = family_entry_points()
    if not ours:
        raise InputError("this installation of Wayside lacks its equipment; install it again")
    return Equipment([*map(_family, ours)], [*map(_family, added)])


def _family(point: EntryPoint) -> Family:
    family = load(point.value)
    if not isinstance(family, Family):
        raise InputError(f"{point.value} is in {GROUP}, but is not a wayside.Family")
    return family
