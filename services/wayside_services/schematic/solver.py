"""Places things along one axis, as tightly as their least distances allow."""

from collections.abc import Hashable, Sequence
from typing import TypeVar

T = TypeVar("T", bound=Hashable)


def tighten(gaps: Sequence[tuple[T, T, float, float]]) -> dict[T, float]:
    """Each gap is (before, after, least distance, pull). Minimises the sum of pull × distance."""
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    things = list(dict.fromkeys(thing for gap in gaps for thing in gap[:2]))
    if not things:
        return {}
    column = {thing: index for index, thing in enumerate(things)}
    costs = [0.0] * len(things)
    for before, after, _, pull in gaps:
        costs[column[before]] -= pull
        costs[column[after]] += pull
    rows = [index for index in range(len(gaps)) for _ in range(2)]
    columns = [column[thing] for gap in gaps for thing in gap[:2]]
    matrix = coo_array(([1.0, -1.0] * len(gaps), (rows, columns)), shape=(len(gaps), len(things)))
    # The simplex method ends on a corner, so whole distances give whole places.
    answer = linprog(costs, A_ub=matrix, b_ub=[-gap[2] for gap in gaps], method="highs-ds")
    if not answer.success:
        raise RuntimeError(f"the diagram could not be laid out: {answer.message}")
    least = min(answer.x)
    return {thing: float(place - least) for thing, place in zip(things, answer.x, strict=True)}
