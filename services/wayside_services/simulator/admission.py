"""How trains come onto the site, and go from it."""

from collections import deque

from wayside.routes.berths import STOP_SHORT_M
from wayside.routes.network import network_of
from wayside.runtime.device import CYCLES_PER_S, Inputs, Step
from wayside.scenario import trains
from wayside.stock.consist import Consist
from wayside.track.graph import Heading
from wayside.wire.terminal import SITE
from wayside.wire.terminals.operator import NEW_TRAIN
from wayside.wire.terminals.signalling import LAMP
from wayside.wire.terminals.traffic import BERTHS
from wayside.wire.terminals.truth import TIMEKEEPING, TRAIN_TRUTH, TrainState, TrainTruth
from wayside_services.simulator import coupling
from wayside_services.simulator.bookings import Bookings
from wayside_services.simulator.maintainer import ask_for_reset
from wayside_services.simulator.movement import is_way_in_blocked, sections_under
from wayside_services.simulator.outlook import speed_past_mps
from wayside_services.simulator.placement import put_on, restore_heads
from wayside_services.simulator.radio_call import first_call
from wayside_services.simulator.train import Leg, Train
from wayside_services.simulator.world import Part, Stage, World

# After one train is wholly in, the next takes this long to draw up to the entry signal.
DRAW_UP_S = 5.0
# Routes are set one after another. A train that comes at speed would have had them set earlier,
# so it is given this long for those beyond the first, and the time that their points take.
SETTING_S = 1.0


class Admission(Part):
    """Trains queue at their origin in the order that they are due, and only the first calls in."""

    stage = Stage.ADMISSION

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._bookings = Bookings(world)
        self._queues: dict[str, deque[trains.TrainRun]] = {}
        # The train that is coming in at each open end, and when the next can follow it.
        self._entering: dict[str, Train] = {}
        self._free_at_s: dict[str, float] = {}
        # Trains that drew back out of the site, and so start again from rest.
        self._drawn_back: set[str] = set()
        # When the entry signal came off for the first train at each open end.
        self._off_since_s: dict[str, float] = {}
        self._points_moved_s = 0.0
        self._queues_changed = False

    @property
    def finished(self) -> bool:
        return not self._bookings.unfinished

    def tick(self, inputs: Inputs, step: Step) -> None:
        world = self.world
        for name, state in world.ended.items():
            if state == "waiting":
                self._draw_back(world.trains.pop(name), step)
            else:
                self._take_away(world.trains.pop(name), state, step)
        world.ended.clear()
        for train in [one for one in world.trains.values() if one.contact or one.detaches]:
            self._re_form(train, step)
        for _, asked in inputs.changes(NEW_TRAIN):
            self._bookings.book_extra(asked)
        for run in self._bookings.take_due():
            self._offer(run, step)
        for origin, train in list(self._entering.items()):
            if train.distance_m > train.length_m + STOP_SHORT_M:
                del self._entering[origin]
                self._free_at_s[origin] = world.now_s + DRAW_UP_S
        if self._off_since_s and None in world.lies.values():
            self._points_moved_s = world.now_s
        for origin in list(self._queues):
            self._serve(origin, inputs)
        if self._queues_changed or world.cycle % CYCLES_PER_S == 0:
            self._queues_changed = False
            self._note_the_queues()

    def _note_the_queues(self) -> None:
        world = self.world
        world.queues = {}
        for origin, queue in self._queues.items():
            signal = trains.first_signal(queue[0], world.layout)
            if behind := tuple(run.id for run in queue if run.id not in world.calls):
                world.queues[signal] = behind
            for run in queue:
                if run.id not in world.calls:
                    cause = f"it is behind another train at {origin}"
                elif trains.is_put_on(run, world.layout):
                    cause = f"the track behind signal {signal} is not ready for it"
                else:
                    cause = f"signal {signal} is at stop"
                world.timekeeper(run).hold(world.now_s, signal, cause)

    def _re_form(self, train: Train, step: Step) -> None:
        """A joiner goes from the site into its host, and a portion comes onto it out of one."""
        world = self.world
        if train.contact is not None:
            coupling.join(world.trains[train.contact.host], train, train.contact.head_on)
            self._take_away(world.trains.pop(train.id), "arrived", step)
        elif train.detaches is not None:
            portion, place = train.detaches
            # The last word of an earlier journey under this id goes first.
            if portion.train in world.trains or (TRAIN_TRUTH, portion.train) in step.outputs:
                return
            run = self._bookings.portion_of(train.run, portion.train)
            world.trains[run.id] = coupling.part(world, train, portion, run)
            world.trains[run.id].detached_at, train.detaches = place, None
            world.timekeeper(run).start_as_portion(world.now_s)

    def _offer(self, run: trains.TrainRun, step: Step) -> None:
        self._queues.setdefault(run.origin, deque()).append(run)
        self._queues_changed = True
        consist = trains.consist_of(run, self.world.layout)
        step.set(TRAIN_TRUTH, run.id, _truth_off_the_site(consist, self.world.now_s))

    def _serve(self, origin: str, inputs: Inputs) -> None:
        world, queue = self.world, self._queues[origin]
        if len(queue) > 1:
            self._let_pass(queue, inputs.read(BERTHS, SITE).next_in)
        if origin in self._entering or world.now_s < self._free_at_s.get(origin, 0.0):
            return
        run = queue[0]
        if run.id not in world.calls:
            world.calls[run.id] = first_call(world, run)
            self._queues_changed = True
        if trains.is_put_on(run, world.layout):
            train = put_on(world, run, inputs)
        else:
            train = self._let_in(run, inputs)
        if train is not None:
            world.trains[run.id] = self._entering[origin] = train
            world.timekeeper(run).start(world.now_s)
            queue.popleft()
            if not queue:
                del self._queues[origin]

    def _let_pass(self, queue: deque[trains.TrainRun], next_in: tuple[str, ...]) -> None:
        """A train that others wait for may be called out of its turn, or there is deadlock."""
        first = queue[0]
        called = next((run for run in queue if run.id in next_in), first) if next_in else first
        if called is not first:
            self.world.calls.pop(first.id, None)
            self._off_since_s.pop(first.origin, None)
            restore_heads(self.world, first.id)
            queue.remove(called)
            queue.appendleft(called)
            self._queues_changed = True

    def _let_in(self, run: trains.TrainRun, inputs: Inputs) -> Train | None:
        layout = self.world.layout
        signal = layout.signals[trains.first_signal(run, layout)]
        inward = Heading(signal.track, signal.direction)
        lamp, now_s = inputs.read(LAMP, signal.id), self.world.now_s
        if speed_past_mps(lamp) == 0 or is_way_in_blocked(self.world, inward):
            self._off_since_s.pop(run.origin, None)
            return None
        entry_mps = min(run.entry_speed_mps, layout.speeds_along(inward)[0][2])
        is_checked = (
            lamp.aspect in ("caution", "preliminary_caution") or speed_past_mps(lamp) < entry_mps
        )
        off_s = self._off_since_s.setdefault(run.origin, now_s)
        thrown_s = off_s + SETTING_S + layout.settings.interlocking.point_throw_s
        is_setting = now_s < max(off_s, min(self._points_moved_s, thrown_s)) + SETTING_S
        if run.dispatched and entry_mps and is_checked and is_setting and self._may_rise(signal.id):
            return None
        del self._off_since_s[run.origin]
        length_m = layout.graph.tracks[signal.track].length_m
        leg = Leg(inward, 0.0, length_m)
        train = self.world.new_train(run, leg, -STOP_SHORT_M)
        if run.id in self._drawn_back:
            self._drawn_back.remove(run.id)
            train.speed_mps = train.last_speed_mps = 0.0
        return train

    def _may_rise(self, entry_signal: str) -> bool:
        """Whether a signal beyond this one can clear for a train that is still outside."""
        layout = self.world.layout
        routes = (link.route for link in network_of(layout).links_from[entry_signal])
        return any(not (one.to_end or layout.signals[one.exit].needs_vehicle) for one in routes)

    def _draw_back(self, train: Train, step: Step) -> None:
        del self.world.calls[train.id], self._entering[train.run.origin]
        self._drawn_back.add(train.id)
        self._queues.setdefault(train.run.origin, deque()).appendleft(train.run)
        self._queues_changed = True
        step.set(TRAIN_TRUTH, train.id, _truth_off_the_site(train.consist, self.world.now_s))

    def _take_away(self, train: Train, state: TrainState, step: Step) -> None:
        world = self.world
        world.calls.pop(train.id, None)
        self._bookings.finish(train.run)
        if self._entering.get(train.run.origin) is train:
            del self._entering[train.run.origin]
        ended: dict[str, object] = {"distance_m": train.distance_m, "moving_s": train.moving_s}
        ended["state"] = state
        if train.contact is None:
            ask_for_reset(world, sections_under(world, train))
        else:
            ended |= {"joined_to": train.contact.host, "joined_at_mps": train.contact.speed_mps}
        truth = _truth_off_the_site(train.consist, world.now_s).model_copy(update=ended)
        step.set(TRAIN_TRUTH, train.id, truth)
        timekeeper = world.timekeepers.pop(train.id)
        if timekeeper.record.ended_s is None:
            timekeeper.end(world.now_s)
        step.set(TIMEKEEPING, train.id, timekeeper.record_at(world.now_s))


def _truth_off_the_site(consist: Consist, now_s: float) -> TrainTruth:
    length_m = 0.0 if consist.is_plain else consist.length_m
    return TrainTruth(time_s=now_s, cars=len(consist.vehicles), length_m=length_m)
