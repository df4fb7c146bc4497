"""The referee demands no overlap or flank that the proof does not, or it would fail sound runs."""

from random import Random

from wayside_services.campaigns.sites.drawing import draw_cars, draw_layout
from wayside_services.examples.layouts import open_layout
from wayside_services.interlocking.prover.survey import Survey
from wayside_services.referee.ground import Ground
from wayside_services.referee.paths import PathFinder
from wayside_services.referee.protection import Protection

SITES, LIES_TRIED = 8, 6


def demands(layout, draws):
    """For paths that lie right: the referee's overlap and traps, and the survey's path."""
    ground, survey, lies = Ground(layout), Survey(layout), {}
    finder, protection = PathFinder(ground, lies), Protection(ground, lies)
    for _ in range(LIES_TRIED):
        for group in sorted(set(layout.linked_points.values())):
            lies.update(dict.fromkeys(group, draws.choice(("normal", "reverse"))))
        for signal in layout.signals:
            for aspect in ("caution", "shunt"):
                path = finder.beyond(signal, aspect)
                if path.broken_at is None:
                    overlap = set() if path.is_shunt else set(protection.overlap(path))
                    traps = {trap for trap, _ in protection.flank_traps(path)}
                    kind = "shunt" if path.is_shunt else "main"
                    yield overlap, traps, survey.path(signal, lies, kind)


def test_every_overlap_and_flank_trap_is_one_that_the_proof_demands():
    draws, overlaps, flanks = Random(1), 0, 0
    drawn = [draw_layout(draws, f"site{n}", draw_cars(draws)) for n in range(SITES)]
    for layout in (open_layout("town"), *drawn):
        for overlap, traps, proved in demands(layout, draws):
            assert overlap <= {*proved.overlap, *proved.sections}, (layout.site.name, proved.signal)
            opened = {needed.points for needed in proved.flank if needed.lie == "normal"}
            assert traps <= opened, (layout.site.name, proved.signal)
            overlaps, flanks = overlaps + len(overlap), flanks + len(traps)
    assert overlaps and flanks
