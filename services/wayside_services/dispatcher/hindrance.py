"""What keeps the planner from giving a train more track, in words."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from wayside.routes.journeys import Move, Stand
from wayside.wire.terminals.traffic import Call, Turn
from wayside_services.dispatcher.booking import Booking


class Hindrance(NamedTuple):
    """Where a train is the cause, the words end with its name, so that its own cause can follow."""

    words: str
    train: str | None = None
    # The section that the other train has. None if it is in the way wherever it stands.
    section: str | None = None


def no_way(call: Call) -> Hindrance:
    via = f" by way of {', '.join(call.via)}" if call.via else ""
    return Hindrance(f"no routes lead from there to {call.destination}{via}")


def booked_stop(call: Call) -> str:
    """A platform that lies before the next signal is told only as a hold at that signal."""
    if move := next_move(call):
        return move
    place = call.held_at if call.held_at in call.via else f"the platform before {call.held_at}"
    return f"has a booked stop at {place}"


def next_move(call: Call) -> str | None:
    """What a train is to do before it passes its next signal, if it is to turn, split or join."""
    stage = call.stages[0] if call.stages else None
    stop = call.next_signal or call.next_end
    if stage is None:
        return None
    if stage.via:
        first = stage.via[0]
        return (
            f"is to turn back before {stop}"
            if isinstance(first, Turn) and first.at == stop
            else None
        )
    if stage.destination != stop or not stage.section:
        return None
    if stage.awaits:
        return f"is to wait in section {stage.section} until {stage.awaits} has joined it"
    doing = f"detach {stage.detaches}" if stage.detaches else f"join {stage.joins}"
    return f"is to {doing} in section {stage.section}"


def other_part(booking: Booking, bookings: Mapping[str, Booking]) -> Hindrance | None:
    """For a train that shares its section, and cannot leave before the other has."""
    for name, one in bookings.items():
        if one.is_called_on and any(
            booking.occupies & set(m.link.row.permissive) for m in one.moves
        ):
            return Hindrance(f"a train is being called on behind it, {name}", name)
    ahead = bookings.get(booking.behind or booking.stage.follows or "")
    if ahead is None or ahead.occupies.isdisjoint(booking.occupies):
        return None
    name, what = ahead.call.train, "train in the platform" if booking.behind else "part"
    return Hindrance(f"it must let the other {what} go first, {name}", name)


def host_not_ready(booking: Booking, bookings: Mapping[str, Booking]) -> Hindrance | None:
    """For a train that is to join another, until that one stands alone and waits for it."""
    name, section = booking.stage.joins, booking.stage.section
    if name is None or section is None:
        return None
    host = bookings.get(name)
    if host is None or host.moves or host.occupies != {section}:
        return Hindrance(
            f"the train that it is to join is not yet in section {section}: {name}", name
        )
    if host.stage.awaits != booking.call.train or host.stand is None or host.stand.signal:
        return Hindrance(f"the train that it is to join is not yet ready for it: {name}", name)
    return claim_on([section], (one for one in bookings.values() if one not in (host, booking)))


def claim_on(sections: Iterable[str], others: Iterable[Booking]) -> Hindrance | None:
    """The nearest train that has any of these sections, and the last of them that it will leave."""
    claims = [(other.call, other.claims()) for other in others]
    sections = list(sections)
    for nearest in sections:
        for call, claimed in claims:
            if nearest in claimed:
                section = next(one for one in reversed(sections) if one in claimed)
                how = "is held by" if section in dict(call.trail) else "has been given to"
                return Hindrance(f"section {section} {how} {call.train}", call.train, section)
    return None


def sections_to_clear(move: Move) -> list[str]:
    """In running order, as far as they have one."""
    row = move.link.row
    return list(dict.fromkeys([*row.sections, *row.overlap, *sorted(move.clear)]))


def in_the_way_of(move: Move, others: Sequence[Booking]) -> Hindrance:
    """For a move that is known not to be free."""
    if claim := claim_on(sections_to_clear(move), others):
        return claim
    other = next(one for one in others if not move.needs.isdisjoint(one.holds()))
    name, sections = other.call.train, move.needs & other.holds() & other.claims()
    if not sections:
        return Hindrance(f"route {move.route} opposes the way of {name}", name)
    section = min(sections)
    words = f"points that route {move.route} needs are held from section {section} by {name}"
    return Hindrance(words, name, section)


def need_of(stand: Stand, others: Iterable[Booking]) -> Hindrance:
    """For a stand that is known to hold what another train's route needs."""
    name, route = next(
        (other.call.train, move.route)
        for other in others
        for move in other.moves
        if not move.needs.isdisjoint(stand.holds)
    )
    words = f"at {stand.signal} it would block route {route}, which has been given to {name}"
    return Hindrance(words, name)


def deadlock(name: str, stuck_now: frozenset[str], stuck_then: frozenset[str]) -> Hindrance:
    if newly := stuck_then - stuck_now - {name}:
        return Hindrance(f"going on would leave no way through for {min(newly)}", min(newly))
    if others := stuck_then - {name}:
        return Hindrance(f"going on would leave it stuck with {min(others)}", min(others))
    return Hindrance("going on would leave it stuck")
