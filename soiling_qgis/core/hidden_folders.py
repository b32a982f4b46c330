"""The hidden folders that outputs are first written to, and clearing away those of killed runs.

A run locks a file in each of its folders. The system releases the lock however the run ends.
"""

from __future__ import annotations

import errno
import re
import secrets
import shutil
import socket
import sys
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from .errors import DiskFull, SoilingError

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
REPLACED = ".old-"  # starts the name of an earlier file, while the new ones move into place
_LOCK = ".lock-"
_FOLDER_NAME = re.compile(r"\.soiling-[0-9a-f]{12}")
# On a disk without locks, a folder of this age is taken to belong to a run that was killed.
_ABANDONED_AFTER_S = 24 * 3600


@contextmanager
def hidden_folder(parent: Path) -> Iterator[Path]:
    """A new folder inside ``parent``, which is removed with its content when the block ends."""
    _clear_abandoned(parent)
    # Not mkdtemp: on Windows its folder is private, and a file moved out of it stays so.
    folder = parent / f".soiling-{secrets.token_hex(6)}"
    try:
        folder.mkdir(parents=True)
    except OSError as error:
        if error.errno in NO_ROOM:
            raise DiskFull(as_shown(parent)) from error
        raise SoilingError(
            f"Cannot write to {parent} ({error.strerror}). Choose another folder."
        ) from error
    try:
        with _lock_file(folder).open("wb") as lock:
            with suppress(OSError):  # some network disks have no locks
                _acquire(lock)
                lock.truncate(1)  # which shows that the lock was taken
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def new_files(folder: Path) -> list[Path]:
    """What has been written into a hidden folder."""
    files = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return [file for file in files if not file.name.startswith((_LOCK, REPLACED))]


def as_shown(path: Path) -> Path:
    """Where a file in a hidden folder is bound for."""
    return Path(*(part for part in path.parts if not _FOLDER_NAME.fullmatch(part)))


def _clear_abandoned(parent: Path) -> None:
    with suppress(OSError):
        for folder in list(parent.glob(".soiling-*")):
            if _FOLDER_NAME.fullmatch(folder.name) and _is_abandoned(folder):
                shutil.rmtree(folder, ignore_errors=True)


def _is_abandoned(folder: Path) -> bool:
    try:
        if any(folder.glob(f"{REPLACED}*")) and new_files(folder):
            return False  # killed between two moves, so it holds the only copy of an earlier file
        lock_file = _lock_file(folder)
        if lock_file.is_file() and lock_file.stat().st_size:
            with lock_file.open("r+b") as lock:
                _acquire(lock)
            return True
        last_change = max(path.stat().st_mtime for path in (folder, *folder.rglob("*")))
    except OSError:
        return False
    return time.time() - last_change > _ABANDONED_AFTER_S


def _lock_file(folder: Path) -> Path:
    """Each computer has its own, since a lock may not reach the others that share a folder."""
    return folder / f"{_LOCK}{zlib.crc32(socket.gethostname().encode()):08x}"


def _acquire(lock: IO[bytes]) -> None:
    """Lock a file until it is closed. Raises OSError if it is locked already."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
