"""The compute thread.

pyproj 3.7 keeps a PROJ context per thread and frees it with the thread's Python state. QGIS's
pooled threads outlive that state, so the second run on one uses the freed context and kills
QGIS. A thread that Python owns ends together with its state, and is safe.
"""

from __future__ import annotations

import queue
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

from qgis.core import QgsProcessingFeedback

from ...soiling_qgis.core.feedback import Feedback

Result = TypeVar("Result")
_POLL_SECONDS = 0.05


def on_python_thread(work: Callable[[Feedback], Result], feedback: QgsProcessingFeedback) -> Result:
    """Run ``work`` on a new thread, relaying its messages and progress from this one."""
    messages: queue.SimpleQueue = queue.SimpleQueue()
    stop = threading.Event()
    progress = [0.0]
    warnings: list[str] = []

    def warn(text: str) -> None:
        if text not in warnings:
            warnings.append(text)
            messages.put((feedback.pushWarning, text))

    relay = Feedback(
        info=lambda text: messages.put((feedback.pushInfo, text)),
        warn=warn,
        warnings=warnings,
        on_progress=lambda fraction: progress.__setitem__(0, fraction),
        is_cancelled=stop.is_set,
    )
    with ThreadPoolExecutor(1, thread_name_prefix="soiling") as thread:
        job = thread.submit(work, relay)
        job.add_done_callback(lambda _: messages.put((None, "")))
        try:
            while True:
                with suppress(queue.Empty):
                    push, text = messages.get(timeout=_POLL_SECONDS)
                    if push is None:
                        return job.result()
                    push(text)
                feedback.setProgress(100 * progress[0])
                if feedback.isCanceled():
                    stop.set()
        finally:
            stop.set()
