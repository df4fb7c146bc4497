"""Turns "these track ends lead onto each other" into joints, points and crossings."""

from collections import Counter
from collections.abc import Sequence

from wayside.formats.draft import Draft
from wayside.track.plan import Crossing, Joint, Points

# Two track ends that a train can run between.
Way = tuple[str, str]

LINK_M = 1.0
MOST_LEGS = 64


def connect(
    draft: Draft, name: str | None, ways: Sequence[Way], reverse_speed_mps: float | None = None
) -> None:
    """Add one junction. Give the straight ways first: they become the normal lie."""
    ways = _usable(draft, name, ways)
    if not ways:
        return
    legs = Counter(end for way in ways for end in way)
    if len(legs) > MOST_LEGS:
        raise draft.fault(
            f"junction {name or ways[0][0]!r} has more than the limit of {MOST_LEGS} legs"
        )
    draft.joined.update(legs)
    if len(ways) == 1:
        (a, b), joint_id = ways[0], draft.own_id(name) if name else None
        draft.joints.append(Joint(a=a, b=b, id=joint_id))
        return
    name = draft.own_id(name) if name else draft.fresh_id(f"J{len(draft.points) + 1}")
    if len(ways) == 2 and len(legs) == 3:
        toe = max(legs, key=legs.__getitem__)
        normal, reverse = (_other(way, toe) for way in ways)
        speed_mps = reverse_speed_mps and round(reverse_speed_mps, 2)
        draft.points.append(
            Points(id=name, toe=toe, normal=normal, reverse=reverse, reverse_speed_mps=speed_mps)
        )
    elif len(legs) == 4 and max(legs.values()) <= 2:
        draft.crossings.append(_crossing(name, ways, legs))
    else:
        draft.notes.add("junction with many legs, built from plain points", name)
        _build_from_points(draft, name, ways)


def add_link(draft: Draft, owner: str) -> Way:
    """A short track where the source has none between two junctions. Returns its two ends."""
    track = draft.add_track(f"{owner[:100]}.link{len(draft.tracks)}", LINK_M)
    draft.notes.add(f"{LINK_M:g} m of track added between junctions at one spot", track)
    return f"{track}.begin", f"{track}.end"


def _usable(draft: Draft, name: str | None, ways: Sequence[Way]) -> list[Way]:
    kept: dict[frozenset[str], Way] = {}
    for way in ways:
        label = name or "=".join(way)
        if any(end.rpartition(".")[0] not in draft.tracks for end in way):
            draft.notes.add("junction lost a leg whose track is not in the layout", label)
        elif way[0] == way[1] or draft.joined.intersection(way):
            draft.notes.add("junction lost a leg whose track end is already joined", label)
        else:
            kept.setdefault(frozenset(way), way)
    return list(kept.values())


def _other(way: Way, end: str) -> str:
    return way[1] if way[0] == end else way[0]


def _crossing(name: str, ways: list[Way], legs: Counter[str]) -> Crossing:
    if len(ways) == 2:
        (a1, b1), (a2, b2) = ways
        return Crossing(id=name, a1=a1, b1=b1, a2=a2, b2=b2)
    if len(ways) == 3:
        # The slip road is the one way whose ends both have a choice.
        slip = next(way for way in ways if legs[way[0]] == legs[way[1]] == 2)
        a1, b2 = slip
        b1, a2 = (next(_other(w, end) for w in ways if end in w and w != slip) for end in slip)
        return Crossing(id=name, kind="single_slip", a1=a1, b1=b1, a2=a2, b2=b2)
    a1, b1 = ways[0]
    b2, a2 = (next(_other(way, end) for way in ways[1:] if end in way) for end in (a1, b1))
    return Crossing(id=name, kind="double_slip", a1=a1, b1=b1, a2=a2, b2=b2)


def _build_from_points(draft: Draft, name: str, ways: list[Way]) -> None:
    """Fan each leg out through a ladder of points, one rung for each way that it can take."""

    def link() -> Way:
        draft.joined.update(ends := add_link(draft, name))
        return ends

    legs = Counter(end for way in ways for end in way)
    rungs: dict[str, list[str]] = {end: [] for end in legs if legs[end] > 1}
    for a, b in ways:
        if a in rungs and b in rungs:
            near, far = link()
            rungs[a].append(near)
            rungs[b].append(far)
        elif a in rungs or b in rungs:
            toe = a if a in rungs else b
            rungs[toe].append(_other((a, b), toe))
        else:
            draft.notes.add("junction has a way that is not interlocked with its others", name)
            draft.joints.append(Joint(a=a, b=b))
    numbers = iter(range(1, 2 * len(ways)))
    for toe, branches in rungs.items():
        while len(branches) > 1:
            reverse = branches.pop()
            normal, onward = link() if len(branches) > 1 else (branches[0], "")
            points_id = draft.fresh_id(f"{name}.{next(numbers)}")
            draft.points.append(Points(id=points_id, toe=toe, normal=normal, reverse=reverse))
            toe = onward
