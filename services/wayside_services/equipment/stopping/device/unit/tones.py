"""The markers that a train has passed, from the tone receiver's wire."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from wayside.track.platforms import PULSE_M
from wayside.wire.terminals.stopping import Heard, RailTones

from .survey import Marker

_REMEMBERED = 256


class Passed(NamedTuple):
    """A tone that has ceased, or a dip. Distances are wheel metres."""

    wheel_m: float
    marker: Marker
    # How far the tone was heard, if its beginning was.
    heard_m: float | None = None
    # The platform and direction that the receiver named. No tone carries those, so they are a hint.
    named: tuple[str, str] | None = None


class Tones:
    """The wire repeats the last few markers. This gives each of them once."""

    def __init__(self) -> None:
        self._known: deque[tuple[float, Marker]] = deque(maxlen=_REMEMBERED)

    def news(self, tones: RailTones) -> list[Passed]:
        found: dict[tuple[float, Marker], Passed] = {}
        for heard, named in _all_in(tones):
            if heard.ceased is not None:
                heard_m = None if heard.began is None else (heard.ceased - heard.began) * PULSE_M
                passed = Passed(heard.ceased * PULSE_M, heard.marker, heard_m, named)
                earlier = found.get(passed[:2])
                found[passed[:2]] = earlier._replace(named=named) if earlier else passed
        keys = sorted(key for key in found if key not in self._known)
        self._known.extend(keys)
        return [found[key] for key in keys]


def _all_in(tones: RailTones) -> Iterator[tuple[Heard, tuple[str, str] | None]]:
    for heard in tones.heard:
        yield heard, None
    for sighting in tones.sightings:
        named = sighting.platform, sighting.direction
        for marker in ("szm", "pem", "clm"):
            if (tone := getattr(sighting, marker)) is not None:
                yield Heard.model_construct(marker=marker, **dict(tone)), named
        for total in sighting.dips:
            yield Heard.model_construct(marker="dip", began=total, ceased=total), named
