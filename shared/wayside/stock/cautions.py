"""What to tell of a scenario's trains before they run."""

from collections.abc import Iterator

from wayside.formats.notes import IDS_SHOWN
from wayside.scenario.model import Scenario
from wayside.scenario.named_turns import turn_warnings
from wayside.scenario.plans import plans_of
from wayside.scenario.trains import DEFAULT_CARS, consist_of
from wayside.site.layout import Layout
from wayside.stock.consist import Consist, plain_cars
from wayside.stock.model import Stock
from wayside.track.vehicles import LONGEST_TRAIN_M

# Sums of lengths and masses are not exact.
_SLACK = 1e-6


def train_warnings(scenario: Scenario, layout: Layout) -> list[str]:
    """Each way in which trains are outside what the proof assumes; then each stock's notes."""
    trains_by_cause: dict[str, list[str]] = {}
    plans = plans_of(scenario.trains, layout)
    for run in scenario.trains:
        # A train that splits or joins is another train afterwards.
        consists = plans[run.id].consists if run.id in plans else [consist_of(run, layout)]
        factor = run.physics.brake_factor
        causes = (cause for one in consists for cause in outside_the_proof(one, layout, factor))
        for cause in dict.fromkeys(causes):
            trains_by_cause.setdefault(cause, []).append(run.id)
    warnings = [f"{_named(trains)}: {cause}" for cause, trains in trains_by_cause.items()]
    if scenario.traffic:
        plain = outside_the_proof(plain_cars(DEFAULT_CARS), layout)
        warnings += (f"each train of the traffic: {cause}" for cause in plain)
    notes = (note for run in scenario.trains if run.stock for note in stock_notes(run.stock))
    return [*warnings, *turn_warnings(scenario.trains), *dict.fromkeys(notes)]


def stock_notes(stock: Stock) -> list[str]:
    """What its reader guessed or left out, in one line."""
    return [f"stock {stock.name}: {'; '.join(stock.notes)}"] if stock.notes else []


def outside_the_proof(consist: Consist, layout: Layout, brake_factor: float = 1.0) -> Iterator[str]:
    """A guessed full brake does not count, since nothing safe can rest on it."""
    assumed = layout.settings.interlocking
    brake_mps2 = consist.stated_brake_mps2 * brake_factor
    if brake_mps2 < assumed.braking_mps2 - _SLACK:
        yield (
            f"it is known to brake at only {brake_mps2:.4g} m/s², and the proof assumes at least"
            f" {assumed.braking_mps2:g} m/s²; lower settings.interlocking.braking_mps2"
        )
    if consist.axle_gap_m > assumed.axle_gap_m + _SLACK:
        yield (
            f"it has an axle gap of {consist.axle_gap_m:.5g} m, and the proof assumes at most"
            f" {assumed.axle_gap_m:g} m; raise settings.interlocking.axle_gap_m"
        )
    if consist.overhang_m > assumed.overhang_m + _SLACK:
        yield (
            f"it has an overhang of {consist.overhang_m:.5g} m, and the proof assumes at most"
            f" {assumed.overhang_m:g} m; raise settings.interlocking.overhang_m"
        )
    if consist.length_m > LONGEST_TRAIN_M + _SLACK:
        yield (
            f"it is {consist.length_m:.6g} m long, and the proof assumes at most"
            f" {LONGEST_TRAIN_M:g} m; no setting changes that"
        )


def _named(trains: list[str]) -> str:
    if len(trains) == 1:
        return f"train {trains[0]}"
    more = f" and {len(trains) - IDS_SHOWN} more" if len(trains) > IDS_SHOWN else ""
    return f"each of the trains {', '.join(trains[:IDS_SHOWN])}{more}"
