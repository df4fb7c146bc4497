"""The `start_railway` fixture. Every pytest run loads this, so it imports little until used."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any

import pytest


@pytest.fixture
def start_railway() -> Iterator[Callable[..., Any]]:
    """Starts a railway, and stops it after the test. See `RailwayUnderTest` for the arguments."""
    from wayside_services.bench import RailwayUnderTest

    with ExitStack() as stack:
        yield lambda *arguments, **options: RailwayUnderTest(stack, *arguments, **options)
