"""What each kind of device adds to the clauses that all of them share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

from wayside.site.layout import Layout
from wayside.wire.terminal import Port, Terminal
from wayside.wire.wiring import DeviceName
from wayside_services.conformance.rig import BreachError, Rig
from wayside_services.examples.layouts import open_layout

Clause = tuple[str, Callable[[], None]]

_REQUEST_EVERY_S = 0.25
_PERMIT_S = 10.0


class Dependency(NamedTuple):
    """An output that must not be permissive without an input."""

    input: Port
    output: Port


class Arrangement(NamedTuple):
    """`permit` makes the outputs permissive. The inputs can then be failed all at once."""

    permit: Callable[[], None]
    dependencies: Sequence[Dependency]


class Contract(ABC):
    device: ClassVar[DeviceName]
    # The bundled site that it is tried on, unless it has a `layout` of its own.
    site: ClassVar[str]
    # How long the device may rightly take to be permissive once its inputs allow it.
    recovery_s: ClassVar[float] = 0.5
    # By name, contracts for equipment that a device of this kind may do without.
    further: ClassVar[Mapping[str, type["Contract"]]] = {}

    def __init__(self, rig: Rig) -> None:
        self.rig = rig

    @classmethod
    def layout(cls) -> Layout:
        return open_layout(cls.site)

    @abstractmethod
    def is_permissive(self, value: Any) -> bool:
        """Of a value on any output that depends on an input."""

    @abstractmethod
    def feed(self) -> None:
        """Put every input as it is on a quiet railway."""

    @abstractmethod
    def arrangements(self) -> list[Arrangement]:
        """Between them they hold every vital input. The first is the one that `permit` makes."""

    @abstractmethod
    def work(self) -> list[Clause]:
        """The clauses of this kind alone. Each starts with `prepare`."""

    def request(self) -> None:  # noqa: B027
        """Do whatever else the device needs before it is permissive, such as ask for a reset."""

    def invalid_values(self, terminal: Terminal[Any]) -> list[dict[str, Any]]:
        """Changes to an input's good value, each of which makes it invalid in just one key."""
        return []

    def prepare(self) -> None:
        self.rig.lift_all()
        self.permit()

    def permit(self) -> None:
        rig = self.rig
        self.feed()
        rig.resume()
        # So that what it showed before these inputs is not taken for its answer to them.
        rig.pause(_REQUEST_EVERY_S / 2)
        self.await_permissive([output for _, output in self.arrangements()[0].dependencies])

    def await_permissive(self, outputs: Sequence[Port]) -> None:
        rig = self.rig

        def restrictive() -> list[Port]:
            return [port for port in outputs if not self.is_permissive(rig.read(*port))]

        deadline_s = rig.now_s + _PERMIT_S
        while restrictive():
            if rig.now_s > deadline_s:
                shown = rig.shows(*restrictive()[0])
                raise BreachError(f"with every input good for {_PERMIT_S:g} s, {shown}")
            self.request()
            rig.comes_true(lambda: not restrictive(), _REQUEST_EVERY_S)
