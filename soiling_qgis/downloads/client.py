"""Fetching one file: the cache first, then the service, at a polite pace and with retries."""

from __future__ import annotations

import datetime
import json
import os
import re
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from pathlib import Path
from typing import Literal, NamedTuple, TypeVar

from ..core.errors import Cancelled, SoilingError
from ..core.feedback import LOGGED, Feedback
from ..core.files import staged
from .services import LONGEST_MINUTES, SLOWEST_BYTES_PER_S, Service

Content = TypeVar("Content")
Limit = Literal["size", "timeout", "duration"]

# The waits before each further try, as multiples of the service's pause.
_WAITS_IF_BUSY = (2.5, 10, 30)
_WAITS_IF_BROKEN = (1,)
_LONGEST_WAIT_S = 300
_PROVISIONAL_DAYS = 30
_ABSENT = (HTTPStatus.NOT_FOUND, HTTPStatus.FORBIDDEN)  # S3 may give either for a missing file

# Shared by every run, so that batch mode and parallel tasks keep to the pace too.
_next_turn: dict[str, float] = {}
_turn_lock = threading.Lock()


class Reply(NamedTuple):
    """What a transport got for a request."""

    status: int | None  # HTTP's; None if nothing answered
    body: bytes = b""
    retry_after: str = ""  # the header of that name
    error: str = ""  # set if the connection failed or broke off
    passed: Limit | None = None  # set if the transport gave up at a limit


Transport = Callable[[str], Reply]


class DownloadError(SoilingError):
    """A service did not deliver. The message names it, and the way by hand."""


class _Absent(DownloadError):
    """The service has no such file."""


class _Failed(Exception):
    """One try failed. ``waits`` are its kind's; ``asked_s`` is what the service asked for."""

    def __init__(
        self,
        reason: str,
        waits: tuple[float, ...],
        asked_s: float | None = None,
        status: int | None = None,
    ) -> None:
        super().__init__(reason)
        self.waits, self.asked_s, self.status = waits, asked_s, status


def limit_passed(service: Service, *, size: int, seconds: float, timeout_s: float) -> Limit | None:
    """Whether a transport must give up a reply that has reached ``size`` bytes in ``seconds``.

    ``timeout_s`` is how long the user would wait for an answer, and 0 for no limit.
    """
    if size > service.largest_mb * 1e6:
        return "size"
    if timeout_s and seconds > timeout_s + size / SLOWEST_BYTES_PER_S:
        return "timeout"
    return "duration" if seconds > 60 * LONGEST_MINUTES else None


def last_settled_year(today: datetime.date) -> int:
    """The latest year whose data have settled: the services take some months over it."""
    return today.year - 1 if today.month >= 7 else today.year - 2


@dataclass(frozen=True)
class Client:
    """One service, with the transport that reaches it and the cache that spares it."""

    service: Service
    transport: Transport
    cache: Path

    @property
    def folder(self) -> Path:
        """This service's part of the cache. A mirror's files are kept apart from the original's."""
        return self.cache / re.sub(r"[^\w.-]", "_", self.service.host)

    def fetch(
        self,
        request: str | Sequence[str],
        name: str,
        last_year: int,
        read: Callable[[Path], Content],
        feedback: Feedback = LOGGED,
        is_partial: Callable[[Content], bool] = lambda _: False,
    ) -> Content:
        """The content of a file, from the cache if it is there.

        ``request`` follows the service's address. Of several, the first that the service has is
        taken. ``name`` is the file's name in the cache. ``read`` parses the file, and raises
        ``SoilingError`` unless it is whole. Only a file that it accepts is cached.

        A file is provisional if it ``is_partial``, or was fetched before ``last_year`` had settled.
        It is renewed after 30 days, and any other file once the service may have reissued it.

        Every failure is a ``DownloadError``.
        """
        path = self.folder / name
        requests = [request] if isinstance(request, str) else request
        if not os.path.isfile(path):  # which is False, too, in a folder that is shut
            return self._download_any(requests, path, read, feedback)
        try:
            cached = _content(path, read)
        except _Failed:
            feedback.info(f"The cached {name} is damaged, so it is fetched again.")
            return self._download_any(requests, path, read, feedback)

        fetched = datetime.date.fromtimestamp(path.stat().st_mtime)
        provisional = last_settled_year(fetched) < last_year or is_partial(cached)
        keeps_days = _PROVISIONAL_DAYS if provisional else self.service.reissued_days
        if keeps_days is None or (datetime.date.today() - fetched).days <= keeps_days:
            return cached
        try:
            return self._download_any(requests, path, read, feedback)
        except DownloadError:
            say = feedback.warn if provisional else feedback.info
            say(
                f"{self.service.title} did not deliver, so the {'provisional ' * provisional}data "
                f"for {last_year} that were fetched on {fetched} are taken from the cache."
            )
            return cached

    def check_turned_on(self) -> None:
        """Raise ``DownloadError`` if the service is forbidden, or its address is no address."""
        service = self.service
        if service.turned_off:
            raise DownloadError(
                f"Downloads from {service.title} are turned off on this computer. "
                + service.by_hand
            )
        if not service.host:
            raise DownloadError(
                f"The address of {service.title} is set to '{service.address}'. Correct "
                f"{service.variable} or the QGIS setting: it must start with https:// or http://."
            )

    def _download_any(
        self,
        requests: Sequence[str],
        path: Path,
        read: Callable[[Path], Content],
        feedback: Feedback,
    ) -> Content:
        self.check_turned_on()
        for request in requests[:-1]:
            with suppress(_Absent):
                return self._download(request, path, read, feedback)
        return self._download(requests[-1], path, read, feedback)

    def _download(
        self, request: str, path: Path, read: Callable[[Path], Content], feedback: Feedback
    ) -> Content:
        service = self.service
        tries = 0
        while True:
            _wait(_take_turn(service), feedback)
            try:
                return self._try(request, path, read, feedback)
            except _Failed as failure:
                wait_s = self._wait_after(failure, tries)
                feedback.info(f"{service.title} {failure}. Trying again in {wait_s:.0f} s.")
            _wait(wait_s, feedback)
            tries += 1

    def _try(
        self, request: str, path: Path, read: Callable[[Path], Content], feedback: Feedback
    ) -> Content:
        reply = self.transport(f"{self.service.address}/{request}")
        feedback.check()
        _check(reply, self.service)
        try:
            with staged() as staging:
                draft = staging.path_for(path)
                draft.write_bytes(reply.body)
                return _content(draft, read)
        except (OSError, SoilingError) as error:
            raise DownloadError(
                f"The file from {self.service.title} cannot be saved in {self.folder} ({error}). "
                "Set SOILING_CACHE to a folder that has room, and that you may write to."
            ) from error

    def _wait_after(self, failure: _Failed, tries: int) -> float:
        """Seconds until the next try; or an error, if there is to be none."""
        reason = str(failure)
        if failure.asked_s is not None and failure.asked_s > _LONGEST_WAIT_S:
            reason += f", and asks to wait {failure.asked_s / 60:.0f} minutes"
        elif tries < len(failure.waits):
            own_s = failure.waits[tries] * self.service.pause_s
            return own_s if failure.asked_s is None else failure.asked_s
        error = _Absent if failure.status in _ABSENT else DownloadError
        raise error(
            f"{self.service.title} ({self.service.host}) {reason}. Run this again later: what has "
            "arrived is kept. " + self.service.by_hand
        ) from failure


class Clients(NamedTuple):
    """A client for each service."""

    power: Client
    airdata: Client
    acag: Client


def _content(path: Path, read: Callable[[Path], Content]) -> Content:
    try:
        return read(path)
    except Cancelled:
        raise
    except Exception as error:  # a file that is not what it should be fails a reader in many ways
        cause = str(error).partition(". ")[0].rstrip(".")  # without the reader's remedy
        raise _Failed(f"sent a file that is unusable: {cause}", _WAITS_IF_BROKEN) from error


def _check(reply: Reply, service: Service) -> None:
    """Raise ``_Failed`` unless the reply looks like a whole file of data."""
    if reply.passed:
        reasons = {
            "size": f"offered over {service.largest_mb} MB, far more than its real files hold",
            "timeout": "timed out; on a slow connection, raise 'Timeout for network requests' "
            "under Settings > Options > Network",
            "duration": f"timed out at the limit of {LONGEST_MINUTES} minutes for one file",
        }
        raise _Failed(reasons[reply.passed], waits=())
    if reply.status is None:
        raise _Failed(
            f"cannot be reached ({reply.error}); check the connection, and the proxy in QGIS's "
            "network options",
            _WAITS_IF_BROKEN,
        )
    if reply.status != HTTPStatus.OK:
        reason = f"answered with HTTP {reply.status}{_explanation(reply)}"
        busy = reply.status == HTTPStatus.TOO_MANY_REQUESTS or reply.status >= 500
        waits = _WAITS_IF_BUSY if busy else ()
        raise _Failed(reason, waits, _seconds(reply.retry_after), reply.status)
    if reply.error:
        raise _Failed(f"broke off the download ({reply.error})", _WAITS_IF_BROKEN)
    if reply.body.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"<"):
        raise _Failed("sent a web page in place of data", _WAITS_IF_BROKEN)


def _explanation(reply: Reply) -> str:
    """The status in words, and the messages that POWER puts into a refusal's JSON."""
    words = []
    with suppress(ValueError):
        words.append(HTTPStatus(reply.status or 0).phrase)
    with suppress(ValueError, KeyError, TypeError):
        words += [str(text)[:200] for text in json.loads(reply.body)["messages"]]
    return f" ({'; '.join(words)})" if words else ""


def _seconds(retry_after: str) -> float | None:
    """A Retry-After header, which holds seconds or a date."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    try:
        return max(parsedate_to_datetime(retry_after).timestamp() - time.time(), 0)
    except (TypeError, ValueError):
        return None


def _take_turn(service: Service) -> float:
    """Book the service's next free moment, and give the seconds until then."""
    with _turn_lock:
        now = time.monotonic()
        turn = max(now, _next_turn.get(service.address, now))
        _next_turn[service.address] = turn + service.pause_s
    return turn - now


def _wait(seconds: float, feedback: Feedback) -> None:
    end = time.monotonic() + seconds
    feedback.check()
    while (left := end - time.monotonic()) > 0:
        time.sleep(min(left, 0.05))
        feedback.check()
