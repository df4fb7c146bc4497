"""The maintainer, who walks the track and resets sections that are truly empty."""

from itertools import product

from wayside.runtime.device import Inputs, Step
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.operator import REQUESTS, Request, Requests
from wayside_services.simulator.movement import sections_under
from wayside_services.simulator.world import Part, Stage, World

# At the start devices may not be listening yet, so tries come quickly and then ever more slowly.
FIRST_TRY_S = 0.25
SLOWEST_TRY_S = 5.0
# Later, a section must have been empty this long, which is more than any wire lags.
EMPTY_FOR_S = 5.0
LOOK_EVERY_S = 1.0
# No reset when a train could be in the section before the request has arrived.
REQUEST_TAKES_S = 3.0


class Maintainer(Part):
    """Resets each section once at the start. After that, only if the scenario has a maintainer."""

    stage = Stage.MAINTENANCE

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._never_vacant = dict.fromkeys(world.layout.sections.by_id)
        self._try_at_s = self._wait_s = FIRST_TRY_S
        self._not_vacant: set[str] = set()
        self._empty_since_s: dict[str, float] = {}
        self._look_at_s = 0.0
        self.miscounted: set[str] = set()

    def tick(self, inputs: Inputs, step: Step) -> None:
        world = self.world
        for section, state in inputs.changes(SECTION):
            self._note(section, state.clear)
        due: list[str] = []
        if self._never_vacant and world.now_s >= self._try_at_s:
            self._try_at_s = world.now_s + self._wait_s
            self._wait_s = min(2 * self._wait_s, SLOWEST_TRY_S)
            busy = self._busy_sections()
            due += [section for section in self._never_vacant if section not in busy]
        if world.now_s >= self._look_at_s:
            self._look_at_s = world.now_s + LOOK_EVERY_S
            due += self._left_not_vacant()
        for section in due:
            # A dead coil bars every reset until it gives a signal, and no train may go there.
            if inputs.read(SECTION, section).code == "dead_coil":
                heads = world.layout.sections.by_id[section].heads
                for (head, _), part in product(heads, world.parts):
                    part.exercise("head", head)
        send_requests(step, [Request(action="reset_direct", target=section) for section in due])

    def _note(self, section: str, vacant: bool) -> None:
        if vacant:
            self._never_vacant.pop(section, None)
            self._not_vacant.discard(section)
            self._empty_since_s.pop(section, None)
            self.miscounted.discard(section)
        elif section not in self._never_vacant:
            self._not_vacant.add(section)

    def _left_not_vacant(self) -> list[str]:
        world = self.world
        suspects = self._not_vacant
        if not world.scenario.maintainer:
            suspects = suspects & self.miscounted
        if not suspects:
            return []
        empty = sorted(suspects - self._busy_sections())
        since_s = self._empty_since_s = {
            section: self._empty_since_s.get(section, world.now_s) for section in empty
        }
        due = [section for section in empty if world.now_s - since_s[section] >= EMPTY_FOR_S]
        since_s.update(dict.fromkeys(due, world.now_s))
        return due

    def _busy_sections(self) -> set[str]:
        """Where trains are, are being put on, or could soon be."""
        world = self.world
        busy = {
            section.id
            for heads in world.heads_out_of_use.values()
            for head in heads
            for section in world.layout.sections.beside[head]
            if section
        }
        for train in world.trains.values():
            ahead_m = train.speed_mps * REQUEST_TAKES_S
            if train.held_by is not None and not ahead_m:
                # Its signal cannot clear until the section under its nose has been reset.
                ahead_m = -train.axle_offsets_m[0]
            busy |= sections_under(world, train, ahead_m)
        return busy


def send_requests(step: Step, requests: list[Request]) -> None:
    """In the maintainer's name, after any that another part has made in this cycle."""
    if requests:
        earlier = step.outputs.get((REQUESTS, "maintainer"))
        before = earlier.requests if isinstance(earlier, Requests) else ()
        step.set(REQUESTS, "maintainer", Requests(requests=(*before, *requests)))


def ask_for_reset(world: World, sections: set[str]) -> None:
    """A train was put on or taken off there uncounted, so each needs one once it is empty."""
    for part in world.parts:
        if isinstance(part, Maintainer):
            part.miscounted |= sections
