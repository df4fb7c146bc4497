"""The driver contract: what stands between some wires and one piece of hardware."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from wayside.errors import InputError, Place, PlacedError
from wayside.files.explain import explain
from wayside.site.layout import Layout
from wayside.wire.terminal import Message
from wayside.wire.wiring import Wire

Model = TypeVar("Model", bound=BaseModel)
Readings = Iterable[tuple[Wire, Message]]


def _checked(model: type[Model], given: Any, place: Place) -> Model:
    try:
        return model.model_validate(given)
    except ValidationError as error:
        raise explain(error, place) from None


@dataclass(frozen=True)
class Binding:
    """One wire, and what the site file says of where it meets the hardware."""

    wire: Wire
    given: Any
    place: Place

    def read(self, model: type[Model], *keys: str) -> Model:
        """What the file says, or one key of it, checked. A fault gets its file and line."""
        given = self.given
        for key in keys:
            given = given[key]
        return _checked(model, given, (*self.place, *keys))

    def error(self, cause: str, *keys: str) -> PlacedError:
        return PlacedError((*self.place, *keys), cause)


@dataclass(frozen=True)
class DriverSetup:
    """One entry of the site file's `drivers`."""

    id: str
    layout: Layout
    settings: Mapping[str, Any]
    inputs: tuple[Binding, ...]
    outputs: tuple[Binding, ...]
    # Where relative paths start.
    folder: Path
    place: Place

    def read_settings(self, model: type[Model]) -> Model:
        return _checked(model, self.settings, (*self.place, "settings"))

    def error(self, cause: str, *keys: str) -> PlacedError:
        return PlacedError((*self.place, *keys), cause)


class Driver(ABC):
    """Runs in a thread of its own, so it may block, and may raise anything.

    After an exception or a slow exchange, its inputs turn restrictive and it is closed and opened
    again. `__init__` only checks the setup: it also runs where the hardware is not.
    """

    # The wait between two exchanges, unless an output changes first.
    poll_s = 0.02

    def __init__(self, setup: DriverSetup) -> None:
        self.setup = setup

    def check_machine(self) -> None:  # noqa: B027
        """Raise `InputError` if this machine lacks a library or file that waiting cannot bring."""

    @abstractmethod
    def open(self) -> None:
        """Connect, and forget all that was heard before."""

    @abstractmethod
    def exchange(self, outputs: Mapping[Wire, Message]) -> Readings:
        """Write every output, feed the watchdog, and give each input that is known to hold now.

        An input that is left out for the site's wire time-out turns restrictive.
        """

    def hear(self, wire: Wire, value: Message) -> None:  # noqa: B027
        """Take an event, just before an exchange. Only `sci` is on such wires."""

    @abstractmethod
    def close(self) -> None:
        """Let go of the hardware. This also follows an `open` that failed."""

    def needs(self, module: str, extra: str) -> None:
        """For `check_machine`: say what to install if a module is missing."""
        if find_spec(module) is None:
            remedy = f"pip install 'wayside[{extra}]'"
            raise InputError(f"driver {self.setup.id!r} needs the module {module}: {remedy}")
