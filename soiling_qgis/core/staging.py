"""Output files that appear whole, and all together, or not at all.

They are first written to hidden folders. A run locks a file in each of its folders, and the system
releases the lock however the run ends. So a later run can clear away those of a killed one.
"""

from __future__ import annotations

import errno
import os
import re
import secrets
import shutil
import socket
import sqlite3
import sys
import time
import traceback
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from .errors import DiskFull, SoilingError
from .side_files import replaced_files

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_REPLACED = ".old-"  # starts the name of an earlier file, while the new ones move into place
_LOCK = ".lock-"
_FOLDER_NAME = re.compile(r"\.soiling-[0-9a-f]{12}")
# On a disk without locks, a folder of this age is taken to belong to a run that was killed.
_ABANDONED_AFTER_S = 24 * 3600

# A trial write of this size tells whether a disk is full. It is more than a failed writer is likely
# to have freed again.
_TRIAL_BYTES = 2**20


@contextmanager
def _hidden_folder(parent: Path) -> Iterator[Path]:
    """A new folder inside ``parent``, which is removed with its content when the block ends."""
    _clear_abandoned(parent)
    # Not mkdtemp: on Windows its folder is private, and a file moved out of it stays so.
    folder = parent / f".soiling-{secrets.token_hex(6)}"
    try:
        folder.mkdir(parents=True)
    except OSError as error:
        if error.errno in _NO_ROOM:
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


def _new_files(folder: Path) -> list[Path]:
    """What has been written into a hidden folder."""
    files = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return [file for file in files if not file.name.startswith((_LOCK, _REPLACED))]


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
        if any(folder.glob(f"{_REPLACED}*")) and _new_files(folder):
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


class Staging:
    """Output files, written to a hidden folder beside each target and moved in together."""

    def __init__(self, folders: ExitStack) -> None:
        self._folders = folders
        self._drafts: dict[Path, Path] = {}  # by their targets
        self._scratch: list[Path] = []
        self._unwanted: list[tuple[Path, Path]] = []  # each with its hiding place
        self._moved: list[tuple[Path, Path]] = []
        self._last_steps: list[Callable[[], None]] = []

    def path_for(self, target: str | Path) -> Path:
        """Where to write ``target``. Side files written beside it move with it."""
        target = Path(target).resolve()
        if target in self._drafts:
            raise _set_twice(target)
        self._drafts[target] = self.scratch_for(target)
        return self._drafts[target]

    def scratch_for(self, target: Path) -> Path:
        """A path with the name of ``target``, in a new hidden folder beside it."""
        if target.is_dir():
            raise SoilingError(f"The output {target} is a folder. Give a file name.")
        self._scratch.append(
            self._folders.enter_context(_hidden_folder(target.parent)) / target.name
        )
        return self._scratch[-1]

    def remove(self, file: Path) -> None:
        """Have a file and its side files go when the outputs arrive, and only then."""
        folder = self.scratch_for(file).parent
        for part in replaced_files(file, {}):
            self._unwanted.append((part, folder / f"{_REPLACED}{part.name}"))

    def finish_with(self, step: Callable[[], None]) -> None:
        """Have ``commit`` end with a further step. If it fails, the old files are put back."""
        self._last_steps.append(step)

    def commit(self) -> None:
        """Move every file into place. If one cannot be moved, put all the old ones back."""
        try:
            for source, destination in [*self._unwanted, *self._moves()]:
                self._move_undoably(source, destination)
            for step in self._last_steps:
                step()
        except BaseException:
            for source, destination in reversed(self._moved):
                os.replace(destination, source)
            raise

    def move_in_first(self, draft: Path, target: Path, is_taken: Callable[[Path], bool]) -> bool:
        """In a last step, move a file from ``scratch_for`` to a name that other runs may want too.

        Returns False, and moves nothing, if one of them came first. ``is_taken`` tells its file
        from one that may be replaced.
        """
        old = replaced_files(target, {target: draft})
        if is_taken(target):
            return False
        _flush(draft)
        for file in old:
            self._move_undoably(file, draft.with_name(f"{_REPLACED}{file.name}"))
        try:
            os.link(draft, target)  # which, unlike a move, never replaces a file
        except OSError:
            if target.exists():
                return False
            _move(draft, target)  # this disk has no links
        else:
            draft.unlink()
        self._moved.append((draft, target))
        return True

    def _move_undoably(self, source: Path, destination: Path) -> None:
        _move(source, destination)
        self._moved.append((source, destination))

    def folder_without_room(self, error: Exception) -> Path | None:
        """The folder whose full disk caused an error, if that is its cause.

        GDAL and SQLite do not pass on the system's reason, so a trial write tests the disk. That
        spoils the draft files, which must not be used afterwards.
        """
        reason = getattr(error, "errno", None)
        if reason is not None and reason not in _NO_ROOM:
            return None
        full = [draft for draft in self._scratch if not _has_room(draft)]
        if not full and (reason or "disk is full" in str(error)):
            full = self._scratch
        return as_shown(full[0].parent) if full else None

    def _moves(self) -> list[tuple[Path, Path]]:
        moves: list[tuple[Path, Path]] = []
        taken: set[Path] = set()
        for target, draft in self._drafts.items():
            folder = draft.parent
            new = {target.parent / file.relative_to(folder): file for file in _new_files(folder)}
            if twice := taken.intersection(new):
                raise _set_twice(min(twice))
            taken.update(new)
            old = replaced_files(target, new) if new else []
            for file in new.values() if old else ():
                _flush(file)
            moves += [(file, folder / f"{_REPLACED}{file.name}") for file in old]
            moves += [(file, destination) for destination, file in new.items()]
        return moves


@contextmanager
def staged() -> Iterator[Staging]:
    """A ``Staging`` that commits if the block succeeds, and leaves nothing if it fails."""
    with ExitStack() as folders:
        staging = Staging(folders)
        try:
            yield staging
            staging.commit()
        except (OSError, sqlite3.Error) as error:
            traceback.clear_frames(error.__traceback__)  # which may hold the drafts open
            if isinstance(error, DiskFull):
                raise
            if folder := staging.folder_without_room(error):
                raise DiskFull(folder) from error
            raise


def _set_twice(target: Path) -> SoilingError:
    return SoilingError(f"Two outputs are both set to {target}. Give each its own file.")


def _flush(file: Path) -> None:
    """Force a file onto its disk, since a network disk may only then report that it is full."""
    with file.open("r+b") as stream:
        os.fsync(stream.fileno())


def _move(source: Path, destination: Path) -> None:
    try:
        destination.parent.mkdir(exist_ok=True)
        os.replace(source, destination)
    except OSError as error:
        raise SoilingError(
            f"Cannot replace {as_shown(Path(error.filename))} ({error.strerror}). "
            "Close the program or layer that uses it, or choose another name."
        ) from error


def _has_room(draft: Path) -> bool:
    try:
        with draft.open("ab") as stream:
            stream.write(os.urandom(_TRIAL_BYTES))  # which no disk can compress
    except OSError as error:
        return error.errno not in _NO_ROOM
    return True
