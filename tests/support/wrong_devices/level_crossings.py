"""Wrong crossing controllers: for the contract to catch, and then for the referee."""

from tests.support.wrong_devices.spoiling import each, hears, says, wrong_devices
from wayside.runtime.device import Inputs
from wayside.wire.terminals.axles import SECTION, SectionState
from wayside.wire.terminals.level_crossings import (
    CROSSING_COMMAND,
    CROSSING_CONTACTS,
    CROSSING_DRIVE,
    CROSSING_PROOF,
    CrossingProof,
)
from wayside_services.equipment.level_crossing.device.controller import CrossingController

VACANT = {"state": "vacant"}


def timed(**times_s):
    return each("level_crossings", lambda _: times_s)


def has_held_a_train(seen, section):
    return seen.times((SECTION, section), lambda value: value.state == "occupied")


def is_occupied(seen, section):
    return seen.inputs.read(SECTION, section).state == "occupied"


def left_the_island_lately(seen):
    """Notes, for any wire, when a train was last on the road."""
    if is_occupied(seen, "X"):
        seen.notes["on_road_s"] = seen.now_s
        return False
    return seen.now_s < seen.notes.get("on_road_s", -99) + 8


CROSSINGS = {
    "is restrictive until it hears its inputs": {
        "says that it is in order before it has tried anything": says(
            CROSSING_PROOF, lambda v, s: len(s.history) == 1 and {"protected": True}
        ),
    },
    "is restrictive once an input falls silent": {
        "needs no word from the interlocking": hears(
            CROSSING_COMMAND, lambda v, s: s.last(lambda command: command.may_open)
        ),
        "keeps the last word of one section": hears(
            SECTION, lambda v, s: s.id == "E1" and s.last(lambda section: section.clear)
        ),
    },
    "shows the lights, and then lowers the barriers": {
        "drops the barriers with the lights": timed(lights_s=0),
        "lowers the barriers late": timed(lights_s=2),
        "does not watch the island": hears(
            SECTION, lambda v, s: s.id == "X" and v.state == "occupied" and VACANT
        ),
    },
    "stays closed for a second train": {
        "opens once a train has crossed": hears(
            SECTION, lambda v, s: left_the_island_lately(s) and VACANT
        ),
    },
    "opens behind a train that is leaving": {
        "takes every train to be coming": hears(
            SECTION, lambda v, s: s.id == "E2" and is_occupied(s, "X") and {"state": "occupied"}
        ),
        "trusts a leaving train's disturbed section": hears(
            SECTION, lambda v, s: s.id == "E1" and has_held_a_train(s, "E1") and VACANT
        ),
    },
    "takes no other train for one that is leaving": {
        "does not look further out": hears(
            SECTION, lambda v, s: s.id == "E2" and v.state == "occupied" and VACANT
        ),
        "does not know that a train can turn": each("signals", lambda _: {"direction": "down"}),
    },
    "stays closed for a train that is about to strike in": {
        "opens for a moment": hears(
            SECTION, lambda v, s: s.id == "W2" and v.state == "occupied" and VACANT
        ),
    },
    "keeps the lights on until the barriers are up": {
        "puts the lights out as the barriers rise": says(
            CROSSING_DRIVE,
            lambda v, s: (
                v.barriers_up
                and not s.inputs.read(CROSSING_CONTACTS, s.id).up
                and {"lights_off": True}
            ),
        ),
    },
    "holds the signals for a train that appears near the road": {
        "lets it start at once": says(
            CROSSING_PROOF, lambda v, _: "warning" in v.reason and {"protected": True}
        ),
        "gives half a warning": timed(warning_s=3, strike_in=("W1", "E1")),
    },
    "holds the signals and the road while the lights or barriers fail": {
        "does not prove the lights": hears(CROSSING_CONTACTS, lambda v, _: {"lit": True}),
        "takes barriers that are not up to be down": hears(
            CROSSING_CONTACTS, lambda v, _: {"down": not v.up}
        ),
    },
}

WRONG = wrong_devices("crossing-controller", CROSSINGS)


class _Spoilt(CrossingController):
    """Our controller, which takes the sections in `unseen` to be vacant, and may say otherwise."""

    def unseen(self, now_s, inputs):
        return ()

    def spoil(self, step, inputs):
        pass

    def step(self, now_s, inputs):
        heard = Inputs()
        for held in inputs.held():
            heard.put(*held)
        for section in self.unseen(now_s, inputs):
            heard.put(SECTION, section, SectionState(state="vacant"))
        step = super().step(now_s, heard)
        self.spoil(step, inputs)
        step.wake_by(now_s + 0.5)
        return step


class OpensAfterTheFirstTrain(_Spoilt):
    has_crossed = False

    def unseen(self, now_s, inputs):
        self.has_crossed |= inputs.read(SECTION, "UX").state == "occupied"
        return ("D2", "D1", "DX") if self.has_crossed else ()


class StrikesInLate(_Spoilt):
    clear_s = 0.0

    def unseen(self, now_s, inputs):
        if inputs.read(SECTION, "U1").clear:
            self.clear_s = now_s
        return ("U1",) if now_s < self.clear_s + 7 else ()


class ClaimsProtectedEarly(_Spoilt):
    def spoil(self, step, inputs):
        if not inputs.read(CROSSING_COMMAND, "X").may_open:
            step.set(CROSSING_PROOF, "X", CrossingProof(protected=True))


class HidesItsFaults(_Spoilt):
    def spoil(self, step, inputs):
        step.set(CROSSING_PROOF, "X", CrossingProof(protected=True))


class LeavesBarriersUp(_Spoilt):
    has_opened = False

    def spoil(self, step, inputs):
        drive = step.outputs[CROSSING_DRIVE, "X"]
        self.has_opened |= drive.lights_off
        if self.has_opened:
            step.set(CROSSING_DRIVE, "X", drive.model_copy(update={"barriers_up": True}))
