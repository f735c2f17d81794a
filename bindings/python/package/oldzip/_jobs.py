"""Drives the native part's jobs, and reads file objects for them. `src/job.rs` says why."""

from __future__ import annotations

import os
import threading
import weakref
from collections.abc import Callable
from typing import IO, TypeVar

from . import _native

_T = TypeVar("_T")

# Enough for a header and the small member that the library reads along with it.
_TAIL_SIZE = 16 << 10


def finish(job: _native.Job[_T], file: SharedFile | None = None) -> _T:
    """The job's result. An exception from `file` or from a signal handler stops the job."""
    try:
        while not job.advance():
            if file and (wanted := job.wanted):
                job.supply(file.read_at(*wanted))
        return job.result()
    finally:
        job.stop()


class SharedFile:
    """A file object that threads take turns at, and that may be read in the middle of a read.

    A signal handler, a finalizer or the file object itself can do that.
    """

    def __init__(self, file: IO[bytes]) -> None:
        self.file = file
        self._lock = threading.RLock()
        self._is_in_use = False
        # Where the last read ended, and its last bytes.
        self._tail = (0, b"")

    def length(self) -> int:
        return self._in_turn(self._length)

    def read_at(self, position: int, count: int) -> bytes:
        """Gives fewer bytes only at the end of the file."""
        return self._in_turn(self._read_at, position, count)

    def _in_turn(self, use: Callable[..., _T], *arguments: int) -> _T:
        with self._lock:
            if self._is_in_use:
                # The read that was interrupted counts on the position.
                position = self.file.tell()
                try:
                    return use(*arguments)
                finally:
                    self.file.seek(position)
            try:
                self._is_in_use = True
                return use(*arguments)
            finally:
                self._is_in_use = False

    def _length(self) -> int:
        # An archive is being opened, and the file may have been rewritten for that.
        self._tail = (0, b"")
        self.file.seek(0, os.SEEK_END)
        return self.file.tell()

    def _read_at(self, position: int, count: int) -> bytes:
        # A read often starts a little before the end of the last. To seek back, a gzip file or a
        # member of another archive would have to be decoded again from its start.
        end, tail = self._tail
        overlap = end - position
        known = tail[-overlap:] if 0 < overlap <= len(tail) and overlap < count else b""
        self._tail = (0, b"")
        self.file.seek(position + len(known))
        pieces, count = [known], count - len(known)
        while count > 0 and (piece := bytes(self.file.read(count))):
            pieces.append(piece)
            count -= len(piece)
        content = b"".join(pieces)
        self._tail = (position + len(content), content[-_TAIL_SIZE:])
        return content


# By the `id` of the file object, which need not be hashable and which the value keeps alive.
_shared: weakref.WeakValueDictionary[int, SharedFile] = weakref.WeakValueDictionary()


def shared(file: IO[bytes]) -> SharedFile:
    """The same one for all archives that are open on `file`."""
    return _shared.setdefault(id(file), SharedFile(file))
