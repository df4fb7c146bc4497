"""Wayside for scripts, notebooks and tests. Nothing here prints to standard output."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from wayside.errors import InputError
from wayside_services.bench.railway import RailwayUnderTest
from wayside_services.bench.targets import Target, is_scenario
from wayside_services.host.build import Substitutes
from wayside_services.judge.outcome import Outcome

__all__ = ["Outcome", "RailwayUnderTest", "run", "start_railway"]


def run(
    scenario_or_layout: Target,
    seed: int | None = None,
    traffic: int | None = None,
    devices: Substitutes | None = None,
    **options: Any,
) -> Outcome:
    """Run a scenario, or `traffic=` seeded trains on a layout, to its end.

    It takes every option of `RailwayUnderTest`.
    """
    if options.keys() & {"site", "scenario"}:
        raise InputError("`run` takes its site or scenario as its first argument alone")
    if is_scenario(scenario_or_layout, traffic):
        options["scenario"] = scenario_or_layout
    elif traffic is None and not options.get("changes"):
        raise InputError("a layout has no trains; add `traffic=`, or list some in `changes=`")
    else:
        options["site"] = scenario_or_layout
    with start_railway(seed=seed, traffic=traffic, devices=devices, **options) as railway:
        return railway.finish()


@contextmanager
def start_railway(site: Target | None = None, **options: Any) -> Iterator[RailwayUnderTest]:
    """The railway that the pytest fixture of this name gives. It is stopped with the block."""
    with ExitStack() as stack:
        yield RailwayUnderTest(stack, site, **options)
