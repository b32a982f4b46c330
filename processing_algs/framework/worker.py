"""The compute thread.

pyproj 3.7 keeps a PROJ context per thread and frees it with the thread's Python state. QGIS's
pooled threads outlive that state, so the second run on one uses the freed context and kills
QGIS. A thread that Python owns ends together with its state, and is safe.
"""

from __future__ import annotations

import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import TypeVar

from qgis.core import QgsProcessingFeedback

from ...soiling_qgis.core.errors import Cancelled
from ...soiling_qgis.core.feedback import Feedback

Result = TypeVar("Result")
_POLL_SECONDS = 0.05
_this_thread = threading.local()  # on a compute thread: what links it to QGIS's thread


def on_python_thread(
    work: Callable[[Feedback], Result],
    feedback: QgsProcessingFeedback,
    reword: Callable[[str], str],
) -> Result:
    """Run ``work`` on a new thread, relaying its progress and reworded messages from this one."""
    messages: queue.SimpleQueue = queue.SimpleQueue()
    stop = threading.Event()
    progress = [0.0]
    warnings: list[str] = []

    def warn(text: str) -> None:
        text = reword(text)
        if text not in warnings:
            warnings.append(text)
            messages.put((feedback.pushWarning, text))

    relay = Feedback(
        info=lambda text: messages.put((feedback.pushInfo, reword(text))),
        warn=warn,
        warnings=warnings,
        on_progress=lambda fraction: progress.__setitem__(0, fraction),
        is_cancelled=stop.is_set,
    )

    def start() -> Result:
        _this_thread.run = messages, stop, feedback
        return work(relay)

    with ThreadPoolExecutor(1, thread_name_prefix="soiling") as thread:
        job = thread.submit(start)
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


def on_qgis_thread(call: Callable[[QgsProcessingFeedback], Result]) -> Result:
    """From the compute thread, have QGIS's thread run ``call``, and wait for its result.

    ``call`` gets QGIS's own feedback. It may touch QGIS, but not pyproj.
    """
    messages, stop, feedback = _this_thread.run
    outcome: Future[Result] = Future()

    def serve(_: str) -> None:
        try:
            outcome.set_result(call(feedback))
        except Exception as error:
            outcome.set_exception(error)

    messages.put((serve, ""))
    while not wait([outcome], _POLL_SECONDS).done:
        if stop.is_set():
            raise Cancelled
    return outcome.result()
