"""The control table as it is stored and edited."""

from typing import Literal

from pydantic import Field

from wayside.files.record import Id, Positive, Record
from wayside.track.plan import Lie

# Facing points in an overlap may lie either way, and only the onward route may move them.
OverlapLie = Lie | Literal["either"]
RouteKind = Literal["main", "shunt", "call_on"]


class TableRoute(Record):
    """One row: what a route needs before its signal may clear."""

    id: Id
    entry: Id
    exit: Id
    kind: RouteKind = "main"
    points: dict[Id, Lie] = Field(default_factory=dict)
    # In the order that a train meets them, which is the order that they release in.
    sections: tuple[Id, ...]
    # Those of them where vehicles may be standing. A calling-on route needs some there.
    permissive: tuple[Id, ...] = ()
    overlap: tuple[Id, ...] = ()
    overlap_points: dict[Id, OverlapLie] = Field(default_factory=dict)
    # Points off the route that turn other movements away from it.
    flank: dict[Id, Lie] = Field(default_factory=dict)
    # Sections off the route where a vehicle could foul it, or stand across it unseen.
    fouling: tuple[Id, ...] = ()
    # Sections from which a train that turns at a buffer stop could run into its way.
    turnback: tuple[Id, ...] = ()
    # Routes that must be idle though they share no track, as on a single line.
    opposing: tuple[Id, ...] = ()
    # Level crossings that must be proved to protect the road.
    level_crossings: tuple[Id, ...] = ()
    # The rest are worked out from the track where a row leaves them out.
    approach: tuple[Id, ...] | None = None
    release_s: Positive | None = None
    speed_mps: Positive | None = None
    # The most that a train driver who knows the line is allowed, given room to brake.
    ceiling_mps: Positive | None = None
    # How long after a train enters the last section its overlap is freed.
    overlap_release_s: Positive | None = None
