"""Point machines: blades that travel while the motor has power."""

from wayside.runtime.device import CYCLES_PER_S, Inputs, Step
from wayside.track.plan import Lie
from wayside.wire.bindings import claims_by_driver
from wayside.wire.claims import ClaimedPorts
from wayside.wire.terminals.signalling import BLADES, MOTOR, Blades
from wayside.wire.terminals.truth import BLADES_TRUTH, BladesTruth
from wayside.wire.topics import escape
from wayside_services.simulator.world import Part, Stage, World

# The site's `point_throw_s` is the most that a throw may take; a sound machine is a little faster.
THROW_SHARE = 0.9


class PointMachines(Part):
    """All points start normal. Jammed ones unlock and move, but stop short of either lie.

    Points whose contacts come from hardware lie as those say. With no contact made they are
    taken to stay where they were, unless the motor drives them away.
    """

    stage = Stage.POINTS

    def __init__(self, world: World) -> None:
        super().__init__(world)
        throw_s = world.layout.settings.interlocking.point_throw_s * THROW_SHARE
        self._stroke_cycles = max(round(throw_s * CYCLES_PER_S), 2)
        # From 0 (normal) to the whole stroke (reverse).
        self._travel = dict.fromkeys(world.layout.graph.node_of_points, 0)
        self._driven: dict[str, int] = {}
        self._started = False
        bound = {name for entry in world.layout.site.drivers for name in entry.inputs}
        claimed = ClaimedPorts(claims_by_driver(world.layout)).driven_by
        self._real = {
            points
            for points in self._travel
            if BLADES.topic.format(id=escape(points)) in bound or (BLADES, points) in claimed
        }
        world.lies.update(dict.fromkeys(self._travel, "normal"))

    def tick(self, inputs: Inputs, step: Step) -> None:
        self.world.moved_points.clear()
        if not self._started:
            self._started = True
            for points in self._travel:
                self._show(points, "normal", step)
        if inputs.changed:
            for points, motor in inputs.changes(MOTOR):
                if points not in self._real:
                    self._driven[points] = motor.to_reverse - motor.to_normal
            for points in self._real:
                self._follow(points, inputs, step)
        for points, way in list(self._driven.items()):
            self._drive(points, way, step)

    def _drive(self, points: str, way: int, step: Step) -> None:
        travel = self._travel[points] + way
        if way == 0 or not 0 <= travel <= self._stroke_cycles:
            del self._driven[points]
            return
        lie: Lie | None = None
        if travel in (0, self._stroke_cycles):
            if ("jammed_points", points) in self.world.faults:
                return
            lie = "reverse" if travel else "normal"
        self._travel[points] = travel
        self._move(points, lie, step)

    def _follow(self, points: str, inputs: Inputs, step: Step) -> None:
        blades, motor = inputs.read(BLADES, points), inputs.read(MOTOR, points)
        if blades.normal != blades.reverse:
            self._move(points, "normal" if blades.normal else "reverse", step)
        elif motor.to_reverse if self.world.lies[points] == "normal" else motor.to_normal:
            self._move(points, None, step)

    def _move(self, points: str, lie: Lie | None, step: Step) -> None:
        if lie != self.world.lies[points]:
            self.world.lies[points] = lie
            self.world.moved_points.add(points)
            self._show(points, lie, step)

    def _show(self, points: str, lie: Lie | None, step: Step) -> None:
        step.set(BLADES, points, Blades(normal=lie == "normal", reverse=lie == "reverse"))
        step.set(BLADES_TRUTH, points, BladesTruth(lie=lie))
