"""The wires and devices that each `sci` driver takes."""

from typing import Any

from wayside.errors import PlacedError
from wayside.sci.plan import SciPlan, plan_drivers
from wayside.site.layout import Layout
from wayside.wire.claims import Claims
from wayside.wire.terminal import Terminal
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.operator import FAULTS, REQUESTS, RESET_ANSWERS, TESTERS
from wayside.wire.terminals.signalling import (
    BLADES,
    DETECTION,
    LAMP,
    MOTOR,
    POINTS_COMMAND,
    SIGNAL_COMMAND,
)

_Terminals = dict[str, tuple[Terminal[Any], ...]]
_STATUSES: _Terminals = {"points": (DETECTION,), "signals": (), "sections": (SECTION,)}
_COMMANDS: _Terminals = {"points": (POINTS_COMMAND,), "signals": (SIGNAL_COMMAND,), "sections": ()}


def claims_of(layout: Layout) -> dict[str, Claims]:
    claims = {}
    for name, plan in plan_drivers(layout).items():
        claims[name] = Claims(plan.place, follows=[(FAULTS, tester) for tester in TESTERS])
        add = _as_field if plan.settings.role == "field" else _as_interlocking
        add(claims[name], plan, layout)
    return claims


def _as_field(claims: Claims, plan: SciPlan, layout: Layout) -> None:
    for _, (group, name) in plan.elements():
        claims.drives += [(terminal, name) for terminal in _COMMANDS[group]]
        claims.follows += [(terminal, name) for terminal in _STATUSES[group]]
    claims.follows += [(LAMP, name) for name in plan.ids("signals")]
    if evaluators := {layout.sections.by_id[name].evaluator for name in plan.ids("sections")}:
        claims.drives.append((REQUESTS, plan.operator))
        claims.follows += [(RESET_ANSWERS, evaluator) for evaluator in sorted(evaluators)]
    if not plan.looped:
        claims.replaces.append(("interlocking", None))


def _as_interlocking(claims: Claims, plan: SciPlan, layout: Layout) -> None:
    real_sections = {}
    for place, (group, name) in plan.elements():
        if (group, name) in plan.looped:
            claims.private += [(one, name) for one in (*_STATUSES[group], *_COMMANDS[group])]
            continue
        claims.drives += [(terminal, name) for terminal in _STATUSES[group]]
        claims.follows += [(terminal, name) for terminal in _COMMANDS[group]]
        # Simulated trains and the referee go by what the real equipment reports.
        if group == "points":
            claims.drives += [(BLADES, name), (MOTOR, name)]
            claims.replaces.append(("point-controller", name))
        elif group == "signals":
            claims.drives.append((LAMP, name))
            claims.replaces.append(("signal-controller", name))
        else:
            real_sections[name] = place
    sections = layout.sections.by_id
    evaluators = {sections[name].evaluator: place for name, place in real_sections.items()}
    for name, section in sections.items():
        if section.evaluator in evaluators and name not in real_sections:
            cause = (
                f"evaluator {section.evaluator} also has section {name}; add that here, "
                "or give these sections an `evaluator` of their own"
            )
            raise PlacedError(evaluators[section.evaluator], cause)
    if evaluators:
        claims.drives += [(RESET_ANSWERS, evaluator) for evaluator in evaluators]
        # Not the simulated maintainer's: it cannot see whether a real section is empty.
        claims.follows += [(REQUESTS, tester) for tester in TESTERS]
