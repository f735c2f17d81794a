"""Drives the native part's jobs, and reads file objects for them. `src/job.rs` says why."""

from __future__ import annotations

import os
import threading
import weakref
from collections.abc import Callable
from typing import IO, TypeVar

from . import _native

_T = TypeVar("_T")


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
        self.file.seek(0, os.SEEK_END)
        return self.file.tell()

    def _read_at(self, position: int, count: int) -> bytes:
        self.file.seek(position)
        pieces = []
        while count > 0 and (piece := bytes(self.file.read(count))):
            pieces.append(piece)
            count -= len(piece)
        return b"".join(pieces)


# By the `id` of the file object, which need not be hashable and which the value keeps alive.
_shared: weakref.WeakValueDictionary[int, SharedFile] = weakref.WeakValueDictionary()


def shared(file: IO[bytes]) -> SharedFile:
    """The same one for all archives that are open on `file`."""
    return _shared.setdefault(id(file), SharedFile(file))
