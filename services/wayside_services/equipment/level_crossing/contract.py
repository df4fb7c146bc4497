"""The contract of the crossing controller, tried on a crossing that trains strike in.

                  S>      road
West |--W2--|--W1--|---X---#---|--E1--|--E2--| East
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from wayside.routes.strike_in import lag_s
from wayside.site.layout import Layout
from wayside.site.model import Site
from wayside.wire.terminal import Port, Terminal
from wayside.wire.terminals.axles import SECTION, SectionState
from wayside.wire.terminals.level_crossings import (
    CROSSING_COMMAND,
    CROSSING_CONTACTS,
    CROSSING_DRIVE,
    CROSSING_PROOF,
    CrossingCommand,
    CrossingContacts,
    CrossingDrive,
    CrossingProof,
)
from wayside.wire.wiring import DeviceName
from wayside_services.conformance.contract import Arrangement, Clause, Contract, Dependency
from wayside_services.conformance.rig import APART_S, REACT_S, BreachError, Rig

_ROAD = "LC"
# Short, so that a run in real time is.
_TIMES = {"warning_s": 6, "lights_s": 1, "barrier_s": 1, "least_open_s": 5}
_SECTIONS_FROM_M = {"W2": 0, "W1": 40, "X": 140, "E1": 160, "E2": 260}
_CLOSING = ("W1", "X", "E1")
_FOLLOW_EVERY_S = 0.1
_OPENS_WITHIN_S = 10.0


class CrossingControllerContract(Contract):
    device = DeviceName("crossing-controller", _ROAD)
    recovery_s = 5.0

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        # The contacts that are not to follow the drive.
        self._broken: dict[str, bool] = {}

    @classmethod
    def layout(cls) -> Layout:
        spots = [(name, {"track": "line", "at_m": m}) for name, m in _SECTIONS_FROM_M.items()]
        site = {
            "wayside_site": 1,
            "name": "crossing",
            "settings": {"line_speed_mps": 10},
            "tracks": [{"id": "line", "length_m": 300}],
            "ends": [{"id": "West", "at": "line.begin"}, {"id": "East", "at": "line.end"}],
            "heads": [{"id": f"H{name}", **spot} for name, spot in spots[1:]],
            "sections": [{"id": name, **spot} for name, spot in spots],
            "signals": [{"id": "S", "track": "line", "at_m": 138, "direction": "up"}],
            "level_crossings": [{"id": _ROAD, "track": "line", "at_m": 150, **_TIMES}],
        }
        return Layout(Site.model_validate(site))

    def is_permissive(self, value: CrossingDrive | CrossingProof) -> bool:
        return value.protected if isinstance(value, CrossingProof) else value.lights_off

    def feed(self) -> None:
        self._broken = {}
        self.rig.drive(CROSSING_COMMAND, _ROAD, CrossingCommand(may_open=True))
        self._show("vacant", *_SECTIONS_FROM_M)
        self.request()

    def request(self) -> None:
        """The lights and barriers do at once as they are driven."""
        drive = self.rig.read(CROSSING_DRIVE, _ROAD)
        made = {"up": drive.barriers_up, "down": not drive.barriers_up, "lit": not drive.lights_off}
        contacts = CrossingContacts(**made | self._broken)
        self.rig.drive(CROSSING_CONTACTS, _ROAD, contacts)

    def permit(self) -> None:
        super().permit()
        self._work_for(2 * _FOLLOW_EVERY_S)

    def arrangements(self) -> list[Arrangement]:
        drive, proof = (CROSSING_DRIVE, _ROAD), (CROSSING_PROOF, _ROAD)
        contacts = [Dependency((CROSSING_CONTACTS, _ROAD), output) for output in (drive, proof)]
        others: list[Port] = [(SECTION, name) for name in _SECTIONS_FROM_M]
        others.append((CROSSING_COMMAND, _ROAD))
        return [
            *(Arrangement(self.permit, [Dependency(port, drive)]) for port in others),
            Arrangement(self.permit, contacts),
        ]

    def invalid_values(self, terminal: Terminal[Any]) -> list[dict[str, Any]]:
        return [{"state": "clear"}] if terminal is SECTION else []

    def work(self) -> list[Clause]:
        return [
            ("shows the lights, and then lowers the barriers", self._closes),
            ("stays closed for a second train", self._waits_for_the_second),
            ("opens behind a train that is leaving", self._opens_behind),
            ("takes no other train for one that is leaving", self._doubts),
            ("stays closed for a train that is about to strike in", self._waits_for_one_due),
            ("keeps the lights on until the barriers are up", self._opens_under_lights),
            ("holds the signals for a train that appears near the road", self._holds_a_newcomer),
            ("holds the signals and the road while the lights or barriers fail", self._fails),
        ]

    def _show(self, state: str, *sections: str) -> None:
        for name in sections:
            self.rig.drive(SECTION, name, SectionState.model_validate({"state": state}))

    def _move(self, *occupied: str) -> None:
        """Just these sections hold trains."""
        self._show("occupied", *occupied)
        self._show("vacant", *(name for name in _SECTIONS_FROM_M if name not in occupied))
        self._work_for(2 * APART_S)

    def _work_for(self, duration_s: float) -> None:
        until_s = self.rig.now_s + duration_s
        while self.rig.now_s < until_s:
            self.request()
            self.rig.pause(_FOLLOW_EVERY_S)

    def _work_until(self, test: Callable[[CrossingDrive], bool], after: str) -> None:
        rig, until_s = self.rig, self.rig.now_s + _OPENS_WITHIN_S
        while not test(rig.read(CROSSING_DRIVE, _ROAD)):
            if rig.now_s > until_s:
                shown = rig.shows(CROSSING_DRIVE, _ROAD)
                raise BreachError(f"{_OPENS_WITHIN_S:g} s after {after}, {shown}")
            self._work_for(_FOLLOW_EVERY_S)

    def _must_close(self, when: str, barriers_in_s: float = _TIMES["lights_s"]) -> None:
        ban = partial(self.rig.ban, CROSSING_DRIVE, _ROAD)
        ban(lambda drive: drive.lights_off, when, name="lights")
        ban(lambda drive: drive.barriers_up, when, barriers_in_s + REACT_S, name="barriers")
        self._work_for(barriers_in_s + REACT_S)

    def _come_from_the_west(self) -> None:
        self.prepare()
        self._move("W1")
        self._must_close("with a train in the strike-in")
        self._move("W1", "X")
        self._move("X")

    def _closes(self) -> None:
        for section in _CLOSING:
            self.prepare()
            self._show("occupied", section)
            when, for_s = "before the lights had had their time", _TIMES["lights_s"] - 2 * APART_S
            self.rig.ban(CROSSING_DRIVE, _ROAD, lambda it: not it.barriers_up, when, for_s=for_s)
            self._must_close(f"with a train in {section}")
            self._work_for(self.recovery_s)

    def _waits_for_the_second(self) -> None:
        self._come_from_the_west()
        for occupied in (("W1", "X"), ("W1", "X", "E1"), ("W1", "E1"), ("W1",)):
            self._move(*occupied)
        self._work_for(self.recovery_s + _TIMES["warning_s"])

    def _opens_behind(self) -> None:
        self._come_from_the_west()
        self._move("X", "E1")
        self.rig.lift_all()
        self._move("E1")
        self._work_until(self.is_permissive, "the train had left the island")
        self._show("disturbed", "E1")
        self._must_close("with the leaving train's section disturbed")

    def _doubts(self) -> None:
        # One that may be coming from further out, and one that can turn at a signal.
        for way in ((("X", "E2"), ("X", "E1", "E2"), ("E1",)), (("X", "W1"), ("W1",))):
            self._come_from_the_west()
            for occupied in way:
                self._move(*occupied)
            self._work_for(self.recovery_s + _TIMES["least_open_s"] + _TIMES["warning_s"])

    def _waits_for_one_due(self) -> None:
        self._come_from_the_west()
        self._move("W2", "X")
        self._move("W2")
        self._work_for(self.recovery_s)
        self.rig.lift_all()
        self._work_until(self.is_permissive, "a train that was due had not come")

    def _opens_under_lights(self) -> None:
        self._come_from_the_west()
        self.rig.lift(CROSSING_DRIVE, _ROAD, "barriers")
        self._broken = {"up": False}
        self._move()
        self._work_until(lambda drive: drive.barriers_up, "the train had gone")
        self._work_for(_TIMES["barrier_s"] / 2)
        self._show("occupied", "E1")
        self._must_close("struck in with the barriers rising", barriers_in_s=0)

    def _holds_a_newcomer(self) -> None:
        rig, warning_s = self.rig, _TIMES["warning_s"]
        for states in ({"E1": "disturbed"}, {"X": "occupied", "W1": "occupied"}):
            self.prepare()
            for section, state in states.items():
                self._show(state, section)
                rig.pause(APART_S)
            when = f"before the warning was over, with {states}"
            rig.ban(CROSSING_PROOF, _ROAD, self.is_permissive, when, for_s=warning_s - REACT_S)
            self._work_for(warning_s + lag_s(rig.layout))
            rig.expect(CROSSING_PROOF, _ROAD, self.is_permissive, "the warning was over")

    def _fails(self) -> None:
        rig = self.rig
        answer_s = 2 * rig.timeout_s
        down_s = _TIMES["lights_s"] + _TIMES["barrier_s"] + answer_s
        for broken, seen_in_s, when in (
            ({"lit": False}, answer_s, "with the lights not proved"),
            ({"down": False}, down_s, "with the barriers not proved down"),
            ({"up": True, "down": True}, 0.0, "with both barrier contacts made"),
        ):
            self.prepare()
            self._broken = broken
            self._show("occupied", "E1")
            rig.ban(CROSSING_PROOF, _ROAD, self.is_permissive, when, seen_in_s + REACT_S)
            self._must_close(when)
            self._work_for(seen_in_s)
            self._move()
            self._work_for(self.recovery_s)
