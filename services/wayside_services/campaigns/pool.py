"""Spreads a campaign's runs over the cores."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

Case = TypeVar("Case")
Result = TypeVar("Result")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_cases(
    run: Callable[[Case], Result], cases: Sequence[Case], jobs: int | None = None
) -> Iterator[Result]:
    """Results in the order of the cases. Each case holds its own seed, so `jobs` changes none."""
    workers = min(jobs or usable_cores(), len(cases))
    if workers <= 1:
        yield from map(run, cases)
        return
    # Each worker has a core to itself, so numpy's own threads would only get in the way.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(workers, mp_context=context, initializer=_follow_parent)
    try:
        yield from pool.map(run, cases, chunksize=max(1, min(8, len(cases) // (workers * 16))))
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def wait() -> None:
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()
