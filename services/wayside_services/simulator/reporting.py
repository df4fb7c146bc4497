"""What trains say of themselves: to the dispatcher by radio, and of their timekeeping."""

from wayside.runtime.device import CYCLES_PER_S, Inputs, Step
from wayside.wire.terminal import SITE
from wayside.wire.terminals.traffic import RADIO, Call
from wayside.wire.terminals.truth import TIMEKEEPING, Timekeeping
from wayside_services.simulator.radio_call import radio_of
from wayside_services.simulator.world import Part, Stage, World

# So that a panel that has just started soon knows each train's timetable.
REPEAT_EVERY_S, REPEAT_THE_REST_EVERY_S = 5, 30


class RadioLink(Part):
    """Sends the train drivers' calls whenever one of them has changed."""

    stage = Stage.RADIO

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._sent: tuple[dict[str, Call], dict[str, tuple[str, ...]]] | None = None

    def tick(self, inputs: Inputs, step: Step) -> None:
        calls, queues = self.world.calls, self.world.queues
        if (calls, queues) != self._sent:
            self._sent = dict(calls), queues
            step.set(RADIO, SITE, radio_of(self.world))


class TimekeepingLink(Part):
    """There can be very many trains that have yet to call, so they are looked at once a second."""

    stage = Stage.RADIO

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._sent: dict[str, Timekeeping] = {}

    def tick(self, inputs: Inputs, step: Step) -> None:
        world, sent = self.world, self._sent
        names = world.calls.keys()
        repeats = world.cycle % (REPEAT_EVERY_S * CYCLES_PER_S) == 0
        repeats_all = world.cycle % (REPEAT_THE_REST_EVERY_S * CYCLES_PER_S) == 0
        is_whole_second = world.cycle % CYCLES_PER_S == 0
        if is_whole_second:
            sent = self._sent = {name: sent[name] for name in sent if name in world.timekeepers}
        for name in world.timekeepers if is_whole_second else names:
            record = world.timekeepers[name].record
            is_due = record is not sent.get(name) or repeats_all or (repeats and name in names)
            # The last word of an earlier journey under this id goes first.
            if is_due and (TIMEKEEPING, name) not in step.outputs:
                sent[name] = record
                step.set(TIMEKEEPING, name, world.timekeepers[name].record_at(world.now_s))
