"""Each section's blocking time for a train's passage."""

from collections.abc import Iterator
from dataclasses import replace

from wayside.site.layout import Layout
from wayside_services.judge.answers import BlockingTime
from wayside_services.judge.approach import Running
from wayside_services.judge.holding import Holdings, setting_s
from wayside_services.judge.timekeeping import rounded


def blocking_times(running: Running, holdings: Holdings, layout: Layout) -> list[BlockingTime]:
    """An overlap that the train goes on to run over is one blocking time with that passage."""
    trace, found = running.trace, list(_berth_times(running))
    overlaps: dict[str, int] = {}
    for passing, needed_s in zip(trace.passings, running.needed_s, strict=True):
        locking, link = passing.locking, passing.locking.link
        from_s = round(needed_s - setting_s(layout, bool(locking.thrown)), 2)
        taken = BlockingTime(
            "", trace.train, link.row.id, "route", from_s, None, rounded(locking.locked_s)
        )
        begins_m = passing.at_m + holdings.timings.setback_m(link.row.entry)
        ends_m = dict(holdings.section_ends_m(link))
        run_m = 0.0
        for section, times in locking.sections.items():
            left_m = ends_m.get(section, run_m)
            one = replace(
                taken,
                section=section,
                to_s=rounded(times.released_s),
                occupied_s=rounded(times.occupied_s),
                cleared_s=rounded(times.cleared_s),
                released_s=rounded(times.released_s),
                from_m=rounded(begins_m + run_m),
                to_m=rounded(begins_m + left_m),
            )
            run_m = left_m
            if section in overlaps:
                index = overlaps.pop(section)
                from_s = min(one.from_s, found[index].from_s)
                found[index] = replace(one, from_s=from_s, locked_s=found[index].locked_s)
            else:
                found.append(one)
        for section, use, released_s in holdings.beside(locking):
            to_s = rounded(released_s)
            if section in overlaps:
                found[overlaps[section]] = replace(
                    found[overlaps[section]], to_s=to_s, released_s=to_s
                )
                continue
            if use == "overlap":
                overlaps[section] = len(found)
            found.append(replace(taken, section=section, use=use, to_s=to_s, released_s=to_s))
    return found


def _berth_times(running: Running) -> Iterator[BlockingTime]:
    trace = running.trace
    for section, times in trace.berth.items():
        occupied_s, cleared_s = rounded(times.occupied_s), rounded(times.cleared_s)
        yield BlockingTime(
            section,
            trace.train,
            "",
            "berth",
            occupied_s or 0.0,
            cleared_s,
            None,
            occupied_s,
            cleared_s,
        )
