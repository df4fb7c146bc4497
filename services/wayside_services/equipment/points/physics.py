"""Point machines: blades that travel while the motor has power, or while someone winds them."""

from typing import Any

from wayside.runtime.device import CYCLES_PER_S, Inputs, Step
from wayside.site.layout import Layout
from wayside.track.plan import Lie
from wayside.wire.bindings import claims_by_driver
from wayside.wire.claims import ClaimedPorts
from wayside.wire.terminal import SITE, Terminal
from wayside.wire.terminals.hand_working import CLIPS, HAND_ORDERS, Clips, HandOrders
from wayside.wire.terminals.signalling import BLADES, DETECTION, MOTOR, Blades
from wayside.wire.terminals.truth import BLADES_TRUTH, BladesTruth
from wayside.wire.topics import escape
from wayside_services.simulator.world import Part, Stage, World

from .hand_worker import BladePair, HandWorker

# The site's `point_throw_s` is the most that a throw may take; a sound machine is a little faster.
THROW_SHARE = 0.9


def _driven_by_hardware(layout: Layout, terminal: Terminal[Any]) -> set[str]:
    bound = {name for entry in layout.site.drivers for name in entry.inputs}
    claimed = ClaimedPorts(claims_by_driver(layout)).driven_by
    return {
        points
        for points in layout.graph.node_of_points
        if terminal.topic.format(id=escape(points)) in bound or (terminal, points) in claimed
    }


class PointMachines(Part):
    """All points start normal. Jammed ones unlock and move, but stop short of either lie.

    Points whose contacts come from hardware lie as those say, or else as a clip from hardware
    says. With neither they are taken to stay where they were, unless the motor drives them away.
    No simulated person touches them.
    """

    stage = Stage.POINTS

    def __init__(self, world: World) -> None:
        super().__init__(world)
        throw_s = world.layout.settings.interlocking.point_throw_s * THROW_SHARE
        stroke_cycles = max(round(throw_s * CYCLES_PER_S), 2)
        self._blades = {
            name: BladePair(stroke_cycles) for name in world.layout.graph.node_of_points
        }
        self._driven: dict[str, int] = {}
        self._workers: dict[str, HandWorker] = {}
        self._clips = Clips()
        self._faults = world.faults
        self._started = False
        self._real = _driven_by_hardware(world.layout, BLADES)
        # A simulated clip must never be reported for real blades, whatever reports their detection.
        followed = {name for entry in world.layout.site.drivers for name in entry.outputs}
        self._out_of_reach = self._real | {
            points
            for points in _driven_by_hardware(world.layout, DETECTION)
            if BLADES.topic.format(id=escape(points)) not in followed
        }
        world.lies.update(dict.fromkeys(self._blades, "normal"))

    @property
    def finished(self) -> bool:
        return all(worker.is_done for worker in self._workers.values())

    def tick(self, inputs: Inputs, step: Step) -> None:
        self.world.moved_points.clear()
        if not self._started:
            self._started = True
            for points in self._blades:
                self._show(points, step)
        if self.world.faults is not self._faults:
            changed, self._faults = self._faults ^ self.world.faults, self.world.faults
            for kind, points in sorted(changed):
                if kind == "lost_detection" and points in self._blades:
                    self._show(points, step)
        if inputs.changed:
            for points, motor in inputs.changes(MOTOR):
                if points not in self._real:
                    self._driven[points] = motor.to_reverse - motor.to_normal
            for _, orders in inputs.changes(HAND_ORDERS):
                self._take(orders)
            for points in self._real:
                self._follow(points, inputs, step)
        for points, way in list(self._driven.items()):
            self._drive(points, way, step)
        if self._workers:
            self._work_by_hand(step)

    def _is_jammed(self, points: str) -> bool:
        return ("jammed_points", points) in self.world.faults

    def _drive(self, points: str, way: int, step: Step) -> None:
        blades, worker = self._blades[points], self._workers.get(points)
        travel = blades.travel + way
        is_held = blades.is_clipped or (worker is not None and worker.cuts_out_motor)
        end_gap = int(self._is_jammed(points))
        if way == 0:
            del self._driven[points]
        elif not is_held and end_gap <= travel <= blades.stroke - end_gap:
            blades.travel = travel
            self._move(points, blades.lie, step)

    def _take(self, given: HandOrders) -> None:
        workers, self._workers = self._workers, {}
        for points, order in given.orders.items():
            if points in self._blades and points not in self._out_of_reach:
                worker = workers.get(points)
                if worker is None or worker.order != order:
                    worker = HandWorker(order, self._blades[points])
                self._workers[points] = worker

    def _work_by_hand(self, step: Step) -> None:
        clipped = dict(self._clips.clipped)
        for points, worker in self._workers.items():
            if not worker.is_done:
                worker.work(self._is_jammed(points))
                blades = self._blades[points]
                self._move(points, blades.lie, step)
                if blades.is_clipped and blades.lie is not None:
                    clipped[points] = blades.lie
                else:
                    clipped.pop(points, None)
        if clipped != self._clips.clipped:
            self._clips = Clips(clipped=dict(sorted(clipped.items())))
            step.set(CLIPS, SITE, self._clips)

    def _follow(self, points: str, inputs: Inputs, step: Step) -> None:
        blades, motor = inputs.read(BLADES, points), inputs.read(MOTOR, points)
        if blades.normal != blades.reverse:
            self._move(points, "normal" if blades.normal else "reverse", step)
        elif clipped := inputs.read(CLIPS, SITE).clipped.get(points):
            self._move(points, clipped, step)
        elif motor.to_reverse if self.world.lies[points] == "normal" else motor.to_normal:
            self._move(points, None, step)

    def _move(self, points: str, lie: Lie | None, step: Step) -> None:
        if lie != self.world.lies[points]:
            self.world.lies[points] = lie
            self.world.moved_points.add(points)
            self._show(points, step)

    def _show(self, points: str, step: Step) -> None:
        lie = self.world.lies[points]
        made = None if ("lost_detection", points) in self.world.faults else lie
        step.set(BLADES, points, Blades(normal=made == "normal", reverse=made == "reverse"))
        step.set(BLADES_TRUTH, points, BladesTruth(lie=lie))
