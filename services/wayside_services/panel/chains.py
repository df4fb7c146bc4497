"""Sets several routes as one: all of them, or none.

They are asked for one at a time, from the far end, so that the entry signal is the last to clear.
If one is refused, those that were set for the chain are cancelled again.
"""

from collections.abc import Sequence

from wayside.equipment.view import Level
from wayside.wire.terminals.operator import Answer, Request

PATIENCE_S = 5.0


class Chain:
    """Send what each method returns. Once it has an `outcome`, it is over."""

    def __init__(self, title: str, routes: Sequence[str], now_s: float) -> None:
        """`routes` are in the order to ask for them."""
        self.outcome: tuple[Level, str] | None = None
        self._title, self._to_ask = title, list(routes)
        self._granted: list[str] = []
        self._awaited: list[Request] = []
        self._asked_s = now_s
        # What went wrong, and then what became of each route that was granted.
        self._failure: list[str] = []

    def start(self) -> list[Request]:
        return self._go_on(self._asked_s)

    def hear(self, answer: Answer, now_s: float) -> list[Request]:
        if answer.request not in self._awaited:
            return []
        self._awaited.remove(answer.request)
        route = answer.request.target
        if answer.request.action == "cancel_route":
            fate = "is cancelled again" if answer.accepted else f"stays: {answer.reason}"
            self._failure.append(f"route {route} {fate}")
        elif answer.accepted:
            self._granted.append(route)
        else:
            self._failure.append(f"route {route} was refused, as {answer.reason}")
        return [] if self._awaited else self._go_on(now_s)

    def wait(self, now_s: float) -> list[Request]:
        if not self._awaited or now_s < self._asked_s + PATIENCE_S:
            return []
        for request in self._awaited:
            if request.action == "set_route":
                self._failure.append(f"the interlocking did not answer for route {request.target}")
                # It may have been set all the same.
                self._granted.append(request.target)
            else:
                self._failure.append(f"route {request.target} may still be set")
        return self._go_on(now_s)

    def _go_on(self, now_s: float) -> list[Request]:
        self._asked_s, self._awaited = now_s, []
        if self._failure and self._granted:
            undone, self._granted = self._granted[::-1], []
            self._awaited = [Request(action="cancel_route", target=route) for route in undone]
        elif self._failure:
            self.outcome = (
                "refused",
                f"The way {self._title} is not set: {'; '.join(self._failure)}",
            )
        elif self._to_ask:
            self._awaited = [Request(action="set_route", target=self._to_ask.pop(0))]
        else:
            self.outcome = "info", f"Every route {self._title} is accepted"
        return list(self._awaited)
