"""Things that have been joined, directly or through others."""

from collections import defaultdict
from typing import Generic, TypeVar

T = TypeVar("T")


class Groups(Generic[T]):
    """Union-find. It also knows whether two members face the same way."""

    def __init__(self) -> None:
        self._parent: dict[T, tuple[T, bool]] = {}
        self._size: dict[T, int] = defaultdict(lambda: 1)

    def find(self, member: T) -> tuple[T, bool]:
        flipped = False
        while member in self._parent:
            member, flip = self._parent[member]
            flipped ^= flip
        return member, flipped

    def leader(self, member: T) -> T:
        return self.find(member)[0]

    def join(self, one: T, other: T, opposed: bool = False) -> None:
        (small, flip), (large, other_flip) = self.find(one), self.find(other)
        if small != large:
            if self._size[small] > self._size[large]:
                small, large = large, small
            self._parent[small] = (large, flip ^ other_flip ^ opposed)
            self._size[large] += self._size[small]
