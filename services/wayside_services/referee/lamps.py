"""What each signal shows, what it was told to show, and where it leads."""

from wayside.site.layout import Layout
from wayside.wire.terminals.signalling import Aspect, SignalAspect
from wayside_services.referee.paths import Path, PathFinder

# Those that promise a clear line, from the least to the most.
MAIN_ASPECTS: tuple[Aspect, ...] = ("caution", "preliminary_caution", "proceed")
_STOP = SignalAspect()


class Lamps:
    """`off` holds the signals that are off stop, and `paths` those of them that are no distant."""

    def __init__(self, layout: Layout, finder: PathFinder) -> None:
        self.off: dict[str, SignalAspect] = {}
        self.paths: dict[str, Path] = {}
        # When each last changed while it was off, and when the interlocking last lowered it.
        self.changed_s: dict[str, float] = {}
        self.lowered_s: dict[str, float] = {}
        # What each showed when it was last off.
        self.last_off: dict[str, Aspect] = {}
        # Those whose command wires are cut.
        self.cut_off: set[str] = set()
        # The last train to pass each since it came off.
        self.passed_by: dict[str, str] = {}
        self._commands: dict[str, SignalAspect] = {}
        self._layout, self._finder = layout, finder

    def see_command(self, now_s: float, signal: str, command: SignalAspect) -> None:
        before_mps, self._commands[signal] = self.cleared_mps(signal), command
        if self.cleared_mps(signal) < before_mps:
            self.lowered_s[signal] = now_s

    def see_lamp(self, now_s: float, signal: str, lamp: SignalAspect) -> None:
        self.paths.pop(signal, None)
        if self.off.pop(signal, None) is not None:
            self.changed_s[signal] = now_s
        if lamp.aspect == "stop":
            self.passed_by.pop(signal, None)
            return
        self.off[signal], self.last_off[signal] = lamp, lamp.aspect
        if signal in self._layout.signals:
            self.paths[signal] = self._finder.beyond(signal, lamp.aspect)

    def follow_blades(self, points: str) -> None:
        for signal in self._leading_over(points):
            self.paths[signal] = self._finder.beyond(signal, self.off[signal].aspect)

    def cleared_over(self, points: str) -> list[str]:
        """The signals that are off over some points, but for lamps that lag a command to stop."""
        return [one for one in self._leading_over(points) if self._commands.get(one) != _STOP]

    def cleared_mps(self, signal: str) -> float:
        """What the interlocking has cleared a signal for, whatever its lamp shows."""
        command = self._commands.get(signal, _STOP)
        return most_allowed_mps(command) if command.aspect in MAIN_ASPECTS else 0.0

    def has_failed(self, signal: str, wanted: tuple[Aspect, ...]) -> bool:
        """Whether the interlocking may believe that a signal shows one of some aspects.

        Nothing reads a lamp back, so one that fails to clear cannot be allowed for.
        """
        return signal in self.cut_off or self._commands.get(signal, _STOP).aspect in wanted

    def shows(self, signal: str) -> str:
        return f"signal {signal} showed {self.off[signal].aspect}"

    def _leading_over(self, points: str) -> list[str]:
        return [signal for signal, path in self.paths.items() if points in path.points]


def most_allowed_mps(lamp: SignalAspect) -> float:
    """A ceiling counts only on a main aspect that has a speed."""
    has_ceiling = lamp.speed_mps > 0 and lamp.aspect in MAIN_ASPECTS
    return max(lamp.speed_mps, lamp.ceiling_mps) if has_ceiling else lamp.speed_mps
