"""Time supervision. It rests on our own time stamps coming back, so the clocks need not agree."""

from wayside.rasta.pdu import WRAP, ahead
from wayside.rasta.settings import RastaSettings


class Supervision:
    """A PDU's round trip is the age of the time stamp that it confirms. Over T_max it is too late.

    Stacks differ in how long they then wait for the next PDU:

        sbb        T_max less the round trip, counted from the confirmed time stamp
        remaining  T_max less the round trip, counted from now
        whole      T_max, counted from now
    """

    def __init__(self, settings: RastaSettings, margin_ms: int, now_ms: int) -> None:
        self._settings = settings
        # Added to each round trip: the clock's step, and the time that a reaction takes.
        self._margin_ms = margin_ms
        self.confirmed_ts = now_ms % WRAP
        # The last moment at which the connection is still good.
        self.good_until_ms = now_ms + settings.t_max_ms

    def follows_on(self, cts: int) -> bool:
        return ahead(cts, self.confirmed_ts) < self._settings.t_max_ms

    def confirm(self, now_ms: int, cts: int) -> bool:
        """False if the PDU is too late."""
        age_ms, t_max_ms = ahead(now_ms, cts), self._settings.t_max_ms
        left_ms = t_max_ms - age_ms - self._margin_ms
        if left_ms < 0:
            return False
        waits_ms = {"sbb": left_ms - age_ms, "remaining": left_ms, "whole": left_ms + age_ms}
        self.confirmed_ts = cts
        self.good_until_ms = now_ms + waits_ms[self._settings.timeout_rule]
        return True
