"""The part of a site file that binds wires to hardware."""

from typing import Any

from pydantic import Field

from wayside.files.record import Id, Record

# This driver lists elements, and its wires follow from those.
SCI = "sci"


class DriverEntry(Record):
    """One connection to hardware. The keys of `inputs` and `outputs` are names of wires.

    The driver drives each input, in place of the wire's usual source, and follows each output.
    What `settings` and each wire's value hold is up to the driver that `use` names.
    """

    id: Id
    use: Id
    settings: dict[str, Any] = Field(default_factory=dict)
    inputs: dict[str, Any] = Field(default_factory=dict)
    outputs: dict[str, Any] = Field(default_factory=dict)
    # Where relative paths start. It is the site file's own folder unless given.
    folder: str | None = None


def channel_id(driver: str, number: int) -> str:
    """A driver's first or second RaSTA channel, as a fault names it."""
    return f"{driver}/{number}"
