"""The gates for points that are wound by hand and clipped.

    winding     an order stands only while the points are free to move, and cuts off their motor
    clipped     a clip stands in for detection, but only under an authority on sight
    unclipping  it too needs the points free, and gives the motor back once the clips are off

The first gates are added before the routes, which read them, and the orders after.
"""

from collections.abc import Iterable, Sequence

from wayside.routes.protection import other_lie
from wayside.site.layout import Layout
from wayside.track.plan import Lie
from wayside.wire.terminals.hand_working import HandOrder

from .field_inputs import LIES, FieldInputs, Group
from .netlist import Net, Netlist

# Points that are not home after this many throw times have failed.
THROWS_TO_FAIL = 2


class HandLogic:
    """Each method gives terms to add to another gate: none for points that are not in `groups`."""

    def __init__(
        self, net: Netlist, inputs: FieldInputs, layout: Layout, groups: Iterable[Group]
    ) -> None:
        self._net, self._inputs = net, inputs
        self.clipped: dict[tuple[str, Lie], Net] = {}
        # By action and points: whether it would be taken. And each order that goes out.
        self.permits: dict[tuple[str, Group], Net] = {}
        self.orders: dict[tuple[Group, HandOrder], Net] = {}
        self._was_powered: dict[Group, Net] = {}
        self._was_driven: dict[Group, Net] = {}
        self._unclipped: dict[Group, Net] = {}
        self._sound: dict[Group, Net] = {}
        # Each gate that is off for want of a way to set some points, with their name.
        self.wants: dict[Net, str] = {}
        settings = layout.settings
        self.failed_s = THROWS_TO_FAIL * settings.interlocking.point_throw_s + settings.reaction_s
        for group in groups:
            self._add_inputs(group)

    def held(self, group: Group, lie: Lie) -> list[Net]:
        """All of them are clipped in this lie."""
        if group not in self._sound:
            return []
        return [self._net.all_of(self.clipped[name, lie] for name in group)]

    def on_power(self, group: Group) -> list[Net]:
        return [self._was_powered[group], self._unclipped[group]] if group in self._sound else []

    def available(self, group: Group, lie: Lie) -> list[Net]:
        """No one has them in hand, unless it is to clip them this way."""
        net = self._net
        return [
            net.either(held, net.all_of(self.on_power(group))) for held in self.held(group, lie)
        ]

    def secured(self, name: str, lie: Lie) -> list[Net]:
        """A clip counts for nothing while the detection says otherwise."""
        if (name, lie) not in self.clipped:
            return []
        net, detected = self._net, self._inputs.detected
        return [net.both(self.clipped[name, lie], net.invert(detected[name, other_lie(lie)]))]

    def can_lie(
        self, group: Group, name: str, lies: Sequence[Lie], under: Iterable[str]
    ) -> list[Net]:
        """They are in one of these lies, or their motor can yet take them there."""
        if group not in self._sound:
            return []
        net, inputs, way = self._net, self._inputs, f" {lies[0]}" if len(lies) == 1 else ""
        clear = (inputs.clear[section] for section in under)
        movable = net.all_of([self._sound[group], *self.on_power(group), *clear])
        home = [inputs.detected[name, lie] for lie in lies]
        home += [secured for lie in lies for secured in self.secured(name, lie)]
        why_off = f"points {name} are neither detected nor clipped{way}, and cannot be driven there"
        self.wants[can := net.any_of([*home, movable], why_off=why_off)] = name
        return [can]

    def add_orders(self, group: Group, free: Net, free_for: dict[Lie, Net]) -> list[Net]:
        """`free`: the blades may be touched. It gives what the motor then needs to be driven."""
        if group not in self._sound:
            return []
        net, names, unclipped = self._net, " and ".join(group), self._unclipped[group]
        asked = {lie: self._inputs.request(f"wind_{lie}", *group) for lie in LIES}
        unclip = self._inputs.request("unclip", *group)
        goes_on = net.invert(self._inputs.restart)
        taken, winding = [], {}
        for lie in LIES:
            permit = self.permits[f"wind_{lie}", group] = net.both(free, free_for[lie])
            taken.append(net.both(asked[lie], permit))
            ended = (asked[other_lie(lie)], unclip, *self.held(group, lie))
            stands = net.all_of([goes_on, free_for[lie], *map(net.invert, ended)])
            winding[lie] = net.latch(net.memory(f"{names} to be wound {lie}"), taken[-1], stands)

        clips = net.any_of(self.clipped[name, lie] for name in group for lie in LIES)
        in_hand = net.any_of(
            [clips, net.invert(self._was_powered[group])], why_off=f"points {names} are not clipped"
        )
        self.permits["unclip", group] = net.both(in_hand, free)
        unclip_taken = net.both(unclip, self.permits["unclip", group])
        was_unclipping = net.memory(f"{names} to be unclipped")
        no_winding = net.all_of(map(net.invert, taken))
        unclipping = net.latch(was_unclipping, unclip_taken, net.both(clips, no_winding, goes_on))
        handed_back = net.both(net.either(unclip_taken, was_unclipping), unclipped)
        powered = net.latch(self._was_powered[group], handed_back, no_winding)

        for lie in LIES:
            terms = [winding[lie], free, free_for[lie], net.invert(powered)]
            self.orders[group, lie] = net.all_of(terms, f"{names} wind {lie}")
        self.orders[group, "unclip"] = net.all_of([unclipping, free, clips], f"{names} unclip")
        return [powered, unclipped]

    def add_motor(self, group: Group, moves: Iterable[Net]) -> None:
        if group in self._sound:
            driven = self._net.any_of(moves)
            self._net.latch(self._was_driven[group], driven, driven)

    def _add_inputs(self, group: Group) -> None:
        net, names, clips = self._net, " and ".join(group), []
        for name in group:
            for lie in LIES:
                clip = self.clipped[name, lie] = net.input(f"{name} clipped {lie}")
                clips.append(net.invert(clip, f"points {name} are clipped {lie}"))
        self._unclipped[group] = net.all_of(clips)
        self._was_powered[group] = net.memory(
            f"{names} on power", f"points {names} are being worked by hand", on_at_rest=True
        )
        self._was_driven[group] = net.memory(f"{names} driven")
        undetected = (net.invert(self._inputs.detected_either[name]) for name in group)
        not_home = net.either(self._was_driven[group], *undetected)
        self._sound[group] = net.invert(
            net.timer(f"{names} failure timer", not_home, self.failed_s)
        )
