"""Blocks of numpy work on a few threads. Processes are no option: they would relaunch QGIS."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from .feedback import Feedback

Item = TypeVar("Item")
Result = TypeVar("Result")
THREADS = min(os.cpu_count() or 1, 4)


def blocks(count: int, size: int) -> list[slice]:
    """Slices of at most ``size`` that cover ``count`` rows."""
    size = max(size, 1)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def in_threads(
    work: Callable[[Item], Result], items: Sequence[Item], feedback: Feedback
) -> Iterator[Result]:
    """``map(work, items)``, in order. Only a few items are under way, so cancelling is quick."""
    pending: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(THREADS) as pool:
        for item in feedback.each(items):
            pending.append(pool.submit(work, item))
            if len(pending) > THREADS:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
