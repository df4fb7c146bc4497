"""The wires of a driver that lists elements in the site file, and no wires."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from wayside.errors import Place
from wayside.wire.terminal import Port


@dataclass
class Claims:
    """One driver's."""

    place: Place
    drives: list[Port] = field(default_factory=list)
    follows: list[Port] = field(default_factory=list)
    # Each of these gets a second wire, between the driver and the interlocking alone.
    private: list[Port] = field(default_factory=list)
    # The kind and id of each device that it stands in for. With no id, the site's only one.
    replaces: list[tuple[str, str | None]] = field(default_factory=list)


class ClaimedPorts:
    """The drivers' claims, by port."""

    def __init__(self, claims: Mapping[str, Claims]) -> None:
        self.driven_by = {port: id_ for id_, one in claims.items() for port in one.drives}
        self.private_to = {port: id_ for id_, one in claims.items() for port in one.private}
        self.followed_by: dict[Port, list[str]] = {}
        for id_, one in claims.items():
            for port in one.follows:
                self.followed_by.setdefault(port, []).append(id_)
