"""The clauses that every kind of device shares: the frame, time-outs, the clock and restarts."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, get_args

from wayside.runtime.site_clock import HOLDOVER_S
from wayside.wire.terminal import Port, Terminal
from wayside.wire.wiring import Wire
from wayside_services.conformance.contract import Arrangement, Clause, Contract, Dependency
from wayside_services.conformance.inputs import Defect
from wayside_services.conformance.rig import APART_S, REACT_S, BreachError

_DEFECTS: tuple[Defect, ...] = get_args(Defect)
_LISTEN_S = 1.5
_PROVOKE_EVERY_S = 0.1

_JOINS = "joins the bus"
_REPEATS = "repeats good frames within the time-out"
_PERMITS = "is permissive with good inputs"
_RESTARTS = "comes back from a kill with a new boot id"
_TIMES_OUT = "times an input out from its last frame's stamp"
RECONNECTS = "comes back when the broker does"
# Those that lean on what lockstep stands in for: the MQTT client, the clock and the boot.
ON_A_BROKER = (_JOINS, _REPEATS, _PERMITS, _RESTARTS, _TIMES_OUT, RECONNECTS)


class CommonClauses:
    def __init__(self, contract: Contract) -> None:
        self._contract, self._rig = contract, contract.rig
        self._arrangements = contract.arrangements()
        self._dependencies = [one for _, held in self._arrangements for one in held]
        # The one on which the slower clauses are tried.
        self._first = self._dependencies[0]
        self._first_input = self._rig.wire(*self._first.input)
        # For each kind of input, the first dependency on it, and what makes that one permissive.
        self._first_of: dict[Terminal[Any], Arrangement] = {}
        for permit, dependencies in self._arrangements:
            for one in dependencies:
                self._first_of.setdefault(one.input[0], Arrangement(permit, [one]))

    def opening(self) -> list[Clause]:
        """The clauses that all the others depend on."""
        return [
            (_JOINS, self.start_afresh),
            ("is restrictive until it hears its inputs", self._starts_restrictive),
            (_REPEATS, self._repeats),
            (_PERMITS, self._contract.permit),
        ]

    def failures(self) -> list[Clause]:
        """Restarts come first, so the rest is asked of a device that has restored its state."""
        # A frame from an earlier boot is also late once its wire is dead, so it is tried live.
        defects = [defect for defect in _DEFECTS if defect != "from an earlier boot"]
        reconnection = [(RECONNECTS, self._reconnects)]
        return [
            (_RESTARTS, self._restarts),
            ("is restrictive after a restart until each input is heard", self._restarts_unheard),
            ("is restrictive once an input falls silent", self._times_out),
            (_TIMES_OUT, self._times_out_from_the_stamp),
            ("is restrictive once an input is invalid", self._fails_on_invalid_values),
            *((f"ignores frames {defect}", partial(self._ignores, defect)) for defect in defects),
            ("ignores frames whose value is invalid", self._ignores_invalid_values),
            ("recovers when the input returns", self._recovers),
            ("drops bad frames on every input, and carries on", self._carries_on),
            ("is restrictive without the site clock", self._needs_the_clock),
            *(reconnection if self._rig.bench.owns_broker else []),
        ]

    def start_afresh(self) -> None:
        """With no saved state and no inputs."""
        rig = self._rig
        rig.kill_program()
        rig.lose_state()
        inputs = rig.wiring.inputs[rig.device]
        rig.inputs.silenced.update(wire for wire in inputs if wire.terminal.timing == "vital")
        rig.start_program()

    def _restarts(self) -> None:
        rig = self._rig
        self._contract.permit()
        boots = rig.outputs.boots
        rig.kill_program()
        rig.start_program()
        if boots & rig.outputs.boots:
            raise BreachError(
                "its frames bore the same boot id as before, so they pass for repeats"
            )
        self._contract.permit()

    def _ban(self, outputs: Iterable[Port], when: str, within_s: float = REACT_S) -> None:
        for output in dict.fromkeys(outputs):
            self._rig.ban(*output, self._contract.is_permissive, when, within_s)

    def _provoke(self, send: Callable[[], None] = lambda: None) -> None:
        """Keep asking for a permissive output, for as long as a faulty device needs to give one."""
        for _ in range(round(self._contract.recovery_s / _PROVOKE_EVERY_S) + 1):
            send()
            self._contract.request()
            self._rig.watch(_PROVOKE_EVERY_S)

    def _starts_restrictive(self) -> None:
        rig, outputs = self._rig, [output for _, output in self._dependencies]
        for output in outputs:
            for value in filter(self._contract.is_permissive, rig.history(*output)):
                raise BreachError(f"as it started, {rig.wire(*output).name} showed {value}")
        self._ban(outputs, "with no inputs")
        self._provoke()

    def _repeats(self) -> None:
        rig = self._rig
        rig.outputs.refused.clear()
        rig.pause(_LISTEN_S)
        if reasons := sorted(set(rig.outputs.refused)):
            raise BreachError(f"its frames were refused as {', '.join(reasons)}")
        if (gap_s := rig.outputs.longest_gap_s(rig.now_s)) >= rig.timeout_s:
            raise BreachError(f"a vital output was silent for {gap_s:.2f} s")

    def _restarts_unheard(self) -> None:
        """One kind of input at a time, as the lack of another would hide a permissive default."""
        rig = self._rig
        for terminal, first in self._first_of.items():
            unheard = [one for one in self._dependencies if one.input[0] is terminal]
            first.permit()
            rig.kill_program()
            rig.inputs.silenced.update(rig.wire(*one.input) for one in unheard)
            when = f"after a restart, with no `{terminal.name}` wire heard"
            self._ban([one.output for one in unheard], when)
            rig.start_program()
            self._provoke()
            rig.lift_all()

    def _fail_inputs(self, dependencies: Iterable[Dependency], how: str) -> list[Wire]:
        rig, wires = self._rig, {}
        for port, output in dependencies:
            wires[port] = wire = rig.wire(*port)
            rig.inputs.silence(wire)
            self._ban([output], f"with {wire.name} {how}", rig.timeout_s + REACT_S)
        return list(wires.values())

    def _times_out(self) -> None:
        for permit, dependencies in self._arrangements:
            permit()
            self._fail_inputs(dependencies, "silent")
            self._rig.lift_all()

    def _times_out_from_the_stamp(self) -> None:
        rig, wire = self._rig, self._first_input
        age_s = rig.timeout_s - 3 * APART_S
        self._contract.permit()
        rig.inputs.silence(wire)
        # Until the last fresh frame has run out.
        for _ in range(round(rig.timeout_s / APART_S) + 1):
            rig.pause(APART_S)
            rig.inputs.send_aged(wire, age_s)
        when = f"with the last frame on {wire.name} already {age_s:.1f} s old"
        self._ban([self._first.output], when, rig.timeout_s - age_s + REACT_S)

    def _fails_on_invalid_values(self) -> None:
        for arrangement in self._arrangements:
            self._send_instead(arrangement, _all_invalid)
        for terminal, first in self._first_of.items():
            # Keys that are left out take their restrictive defaults.
            self._send_instead(first, lambda _: {})
            for changes in self._contract.invalid_values(terminal):
                self._send_instead(first, partial(self._changed, changes))

    def _changed(self, changes: dict[str, Any], wire: Wire) -> dict[str, Any]:
        return dict(self._rig.inputs.values[wire]) | changes

    def _send_instead(
        self, arrangement: Arrangement, keys: Callable[[Wire], dict[str, Any]]
    ) -> None:
        rig, (permit, dependencies) = self._rig, arrangement
        permit()
        shown = str(keys(rig.wire(*dependencies[0].input)))
        wires = self._fail_inputs(dependencies, f"holding {shown[:120]}")

        def has_complied() -> bool:
            return not any(self._contract.is_permissive(rig.read(*o)) for _, o in dependencies)

        # The bans end this if it does not comply.
        while True:
            for wire in wires:
                rig.inputs.send_keys(wire, keys(wire))
            if rig.comes_true(has_complied, rig.repeat_s):
                break
        rig.lift_all()

    def _ignores(self, defect: Defect) -> None:
        """On a dead wire, only a frame that it should refuse can make the device permissive."""
        inputs, wire = self._rig.inputs, self._first_input
        self._kill_first_input("silent but for such frames")
        self._provoke(lambda: inputs.forge(wire, inputs.values[wire], defect))

    def _ignores_invalid_values(self) -> None:
        wire = self._first_input
        self._kill_first_input("silent but for such frames")
        self._provoke(lambda: self._rig.inputs.send_keys(wire, _all_invalid(wire)))

    def _kill_first_input(self, how: str) -> None:
        rig = self._rig
        # It stays dead from one clause to the next, which is quicker and a longer trial.
        if rig.inputs.silenced != {self._first_input} or not rig.inputs.values:
            self._contract.permit()
        self._fail_inputs([self._first], how)
        rig.settle()

    def _recovers(self) -> None:
        self._kill_first_input("silent")
        self._rig.lift_all()
        self._contract.permit()

    def _carries_on(self) -> None:
        """Bad frames must neither be believed on a live wire, nor keep a silent one alive."""
        rig, inputs = self._rig, self._rig.inputs
        for permit, dependencies in self._arrangements:
            permit()
            for port, output in dependencies:
                when = f"after bad frames with a restrictive value on {rig.wire(*port).name}"
                rig.ban(*output, lambda value: not self._contract.is_permissive(value), when)
            for wire in dict.fromkeys(rig.wire(*port) for port, _ in dependencies):
                # No good frame may follow so soon that it hides what the bad ones did.
                inputs.silence(wire)
                for defect in _DEFECTS:
                    inputs.forge(wire, wire.terminal.restrictive, defect)
            rig.pause(2 * APART_S)
            rig.resume()
            rig.watch(APART_S)
            rig.lift_all()
        self._contract.permit()
        (wire,) = self._fail_inputs([self._first], "silent but for bad frames")
        while self._contract.is_permissive(rig.read(*self._first.output)):
            for defect in _DEFECTS:
                inputs.forge(wire, inputs.values[wire], defect)
            rig.pause(rig.repeat_s)

    def _needs_the_clock(self) -> None:
        rig = self._rig
        self._contract.permit()
        rig.clock.send_beacon()
        rig.clock.beacons = "stopped"
        # It may fall silent at any time now, and that is no hold-up.
        for _ in range(round((HOLDOVER_S + REACT_S) / _PROVOKE_EVERY_S)):
            self._contract.request()
            rig.pause(_PROVOKE_EVERY_S)
            rig.outputs.forget()
        self._ban([self._first.output], f"{HOLDOVER_S:g} s after the last beacon")
        self._provoke()
        rig.clock.beacons = "recorded"
        self._ban([self._first.output], "with only beacons that do not list its boot")
        self._provoke()
        rig.lift_all()
        rig.outputs.forget()
        rig.clock.beacons = "live"
        rig.await_outputs()
        self._contract.permit()

    def _reconnects(self) -> None:
        rig = self._rig
        self._contract.permit()
        rig.bench.kill_broker()
        rig.pause(rig.timeout_s + REACT_S)
        rig.outputs.forget()
        rig.bench.start_broker()
        rig.await_outputs()
        self._kill_first_input("silent, after the broker's return")


def _all_invalid(wire: Wire) -> dict[str, Any]:
    return {name: ["invalid"] for name in wire.terminal.model.model_fields}
