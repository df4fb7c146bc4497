"""Makes a driver's links from its plan."""

from collections.abc import Callable, Iterator, Mapping

from wayside.rasta.stack import Stack
from wayside.sci.aspects import Aspects, line_speeds_mps
from wayside.sci.link import Link
from wayside.sci.own_field import OwnPoints, OwnSections, OwnSignal
from wayside.sci.plan import SciPlan
from wayside.sci.real_field import RealPoints, RealSections, RealSignal
from wayside.sci.settings import MARGIN_MS, ConnectionEntry
from wayside.sci.subsystem import Subsystem
from wayside.site.layout import Layout


def make_links(plan: SciPlan, layout: Layout, draw_sn: Callable[[], int]) -> list[Link]:
    """One for each of the plan's connections, in order."""
    settings = plan.settings
    speeds_mps = line_speeds_mps(layout) if plan.ids("signals") else {}
    return [
        Link(
            Stack(settings.rasta, entry.id, entry.peer_id, draw_sn, MARGIN_MS),
            settings,
            _subsystems(plan, entry, layout, speeds_mps),
        )
        for entry in settings.connections
    ]


def _subsystems(
    plan: SciPlan, connection: ConnectionEntry, layout: Layout, speeds_mps: Mapping[str, float]
) -> Iterator[Subsystem]:
    settings, site = plan.settings, layout.settings
    is_ours, throw_ms = settings.role == "field", 1000 * site.interlocking.point_throw_s
    if ids := {entry.name or id_: id_ for id_, entry in connection.sections.items()}:
        if is_ours:
            yield OwnSections(connection.train_detection, ids, plan.operator)
        else:
            # The bus takes a reset straight to an evaluator of our own.
            real = [id_ for id_ in connection.sections if ("sections", id_) not in plan.looped]
            evaluators = {id_: layout.sections.by_id[id_].evaluator for id_ in real}
            yield RealSections(connection.train_detection, ids, evaluators)
    for id_, points in connection.points.items():
        if is_ours:
            yield OwnPoints(id_, points, throw_ms, 1000 * site.wires.timeout_s)
        else:
            yield RealPoints(id_, points, throw_ms, settings.rasta.t_max_ms)
    for id_, signal in connection.signals.items():
        unmarked_mps = signal.unmarked_mps or speeds_mps[id_]
        aspects = Aspects(settings, layout.all_signals[id_], unmarked_mps, site.interlocking)
        yield (OwnSignal if is_ours else RealSignal)(id_, signal.name or id_, aspects)
