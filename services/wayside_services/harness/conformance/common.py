"""The clauses that every kind of device shares: the frame, time-outs and restarts."""

import random
import time
from collections.abc import Callable
from functools import partial
from itertools import pairwise

from wayside.wire.frame import LARGEST_FRAME_BYTES, pack_payload, seal
from wayside_services.harness.conformance.contract import Clause, Contract
from wayside_services.harness.conformance.rig import BreachError

# What a time-out may take on top of the site's figure, for the hops and a busy machine.
SLACK_S = 0.75
_LISTEN_S = 2.0
_TEMPT_S = 1.6
_TEMPT_EVERY_S = 0.1
_FAR_AHEAD = 1_000_000


class CommonClauses:
    def __init__(self, contract: Contract, start_s: float) -> None:
        self._contract, self._rig = contract, contract.rig
        self._start_s = start_s
        self._guard = self._rig.wiring.wire(contract.guard)
        self._tries = 0

    def opening(self) -> list[Clause]:
        return [
            ("joins the bus", self._joins),
            ("is restrictive until it hears its inputs", self._starts_restrictive),
            ("repeats good frames within the time-out", self._repeats),
            ("is permissive with good inputs", self._contract.permit),
        ]

    def failures(self) -> list[Clause]:
        forgeries: dict[str, Callable[[], None]] = {
            "under another key": self._with_another_key,
            "that are corrupted": self._corrupted,
            "meant for another wire": self._for_another_wire,
            "that are late": self._late,
            "with an old sequence number": self._repeated,
            "whose value is invalid": self._invalid,
            "that are no frames at all": self._garbage,
        }
        return [
            ("is restrictive once an input falls silent", self._times_out),
            *(
                (f"ignores frames {what}", partial(self._ignores, send))
                for what, send in forgeries.items()
            ),
            ("recovers when the input returns", self._contract.permit),
            ("comes back from a kill with a new boot id", self._restarts),
            *([("comes back when the broker does", self._reconnects)] if self._rig.broker else []),
        ]

    def _joins(self) -> None:
        self._rig.start_program()
        self._await_outputs()

    def _await_outputs(self) -> None:
        rig = self._rig
        if not rig.comes_true(lambda: all(map(rig.heard.get, rig.outputs)), self._start_s):
            silent = next(wire for wire in rig.outputs if not rig.heard.get(wire))
            refused = f"; frames were refused as {rig.bad_frames[-1]}" if rig.bad_frames else ""
            raise BreachError(f"nothing was heard on {silent.name} in {self._start_s:g} s{refused}")

    def _is_restrictive(self, value: object) -> bool:
        return not self._contract.is_permissive(value)

    def _starts_restrictive(self) -> None:
        self._contract.coax()
        self._rig.hold(*self._contract.watched, self._is_restrictive, "with no inputs")

    def _repeats(self) -> None:
        rig, guard = self._rig, self._rig.observer.endpoint.guard
        rig.heard.clear()
        guard.rejected.clear()
        began_s = time.monotonic()
        rig.wait(_LISTEN_S)
        if guard.rejected:
            raise BreachError(f"its frames were refused as {', '.join(guard.rejected)}")
        for wire in rig.outputs:
            times_s = [began_s, *(heard.time_s for heard in rig.heard[wire]), time.monotonic()]
            gap_s = max(later_s - time_s for time_s, later_s in pairwise(times_s))
            if gap_s >= rig.settings.timeout_s:
                raise BreachError(f"{wire.name} was silent for {gap_s:.2f} s")

    def _times_out(self) -> None:
        self._contract.permit()
        self._rig.silenced.add(self._guard)
        within_s = self._rig.settings.timeout_s + SLACK_S
        after = f"{self._guard.name} fell silent"
        self._rig.expect(*self._contract.watched, self._is_restrictive, after, within_s)

    def _ignores(self, send: Callable[[], None]) -> None:
        """With its input silent, only a frame that it should refuse can make it permissive."""
        rig, contract = self._rig, self._contract
        rig.silenced.add(self._guard)
        rig.expect(*contract.watched, self._is_restrictive, f"{self._guard.name} fell silent")
        for _ in range(round(_TEMPT_S / _TEMPT_EVERY_S)):
            self._tries += 1
            send()
            contract.coax()
            during = f"with only such frames on {self._guard.name}"
            rig.hold(*contract.watched, self._is_restrictive, during, _TEMPT_EVERY_S)

    def _stamp_ms(self) -> int:
        return self._rig.observer.endpoint.stamp_ms(time.monotonic()) or 0

    def _frame(self, key: bytes | None = None, topic: str = "", sequence: int = 0) -> bytes:
        """The good value, right in all that is not given."""
        return seal(
            key or self._rig.connection.key,
            topic or self._guard.topic,
            str(self._guard.source),
            self._rig.observer.endpoint.sender.boot,
            sequence or _FAR_AHEAD + self._tries,
            self._stamp_ms(),
            pack_payload(self._contract.good_value()),
        )

    def _publish(self, data: bytes) -> None:
        self._rig.observer.switchboard.publish(self._guard.topic, data, 0)

    def _send(self, stamp_ms: int, payload: bytes) -> None:
        sender = self._rig.observer.endpoint.sender
        sender.send(self._guard.topic, str(self._guard.source), stamp_ms, payload)

    def _with_another_key(self) -> None:
        self._publish(self._frame(key=b"another key"))

    def _corrupted(self) -> None:
        frame = self._frame()
        self._publish(frame[:-1] + bytes([frame[-1] ^ 1]))

    def _for_another_wire(self) -> None:
        self._publish(self._frame(topic=self._guard.topic + "2"))

    def _late(self) -> None:
        late_ms = round(2000 * self._rig.settings.timeout_s)
        self._send(self._stamp_ms() - late_ms, pack_payload(self._contract.good_value()))

    def _repeated(self) -> None:
        self._publish(self._frame(sequence=1))

    def _invalid(self) -> None:
        wrong = {name: ["invalid"] for name in type(self._contract.good_value()).model_fields}
        self._send(self._stamp_ms(), pack_payload(wrong))

    def _garbage(self) -> None:
        size = (0, 1, 16, 17, 80, LARGEST_FRAME_BYTES + 1)[self._tries % 6]
        self._publish(random.Random(self._tries).randbytes(size))

    def _restarts(self) -> None:
        rig, wire = self._rig, self._rig.outputs[0]
        boots = {heard.frame.boot for heard in rig.heard[wire]}
        rig.kill_program()
        rig.wait(rig.settings.timeout_s)
        self._joins()
        if rig.heard[wire][-1].frame.boot in boots:
            raise BreachError(
                "its frames bore the same boot id as before, so they pass for repeats"
            )
        self._contract.permit()

    def _reconnects(self) -> None:
        rig = self._rig
        if rig.broker is not None:
            rig.broker.kill()
            rig.wait(2 * rig.settings.timeout_s)
            rig.heard.clear()
            rig.broker.start()
        self._await_outputs()
        self._contract.permit()
