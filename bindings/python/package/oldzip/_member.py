"""A member's content as a binary file."""

from __future__ import annotations

import functools
import io
import os
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar, cast

from ._opened import Stream

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_Method = TypeVar("_Method", bound=Callable[..., Any])

_BUFFER_SIZE = 64 << 10
# `BufferedReader` allocates all that it is asked for, which may be a header's claim.
_LARGEST_READ = 16 << 20
_ANY_SIZE = sys.maxsize
_CLOSED = "I/O operation on closed file"


class _NoRetry(Exception):
    """Carries a file object's InterruptedError past `BufferedReader`, which would swallow it."""


def _all_or_nothing(read: _Method) -> _Method:
    """A read that raises leaves the position where it was.

    `BufferedReader` drops what it has gathered by then, so trying again would leave a gap.
    This runs for every line, where passing on `*arguments` would cost as much as all the rest.
    """

    @functools.wraps(read)
    def guarded(self: io.BufferedReader, n: object = -1) -> object:
        start = self.tell()
        try:
            return read(self, n)
        except BaseException as error:
            if not self.closed and self.tell() != start:
                self.seek(start)
            if not isinstance(error, _NoRetry):
                raise
            carried = error.args[0]
        raise carried

    return cast("_Method", guarded)


class ZipExtFile(io.BufferedReader):
    """What `ZipFile.open` gives."""

    newlines = None

    @_all_or_nothing
    def read(self, n: int | None = -1) -> bytes:
        if n is None or n < 0:
            return super().read()
        if n <= _LARGEST_READ:
            return super().read(n)
        content = io.BytesIO()
        while chunk := super().read(min(n - content.tell(), _LARGEST_READ)):
            content.write(chunk)
        return content.getvalue()

    @_all_or_nothing
    def read1(self, n: int | None = -1) -> bytes:
        return super().read1(-1 if n is None else min(n, _LARGEST_READ))

    peek = _all_or_nothing(io.BufferedReader.peek)
    readinto = _all_or_nothing(io.BufferedReader.readinto)
    readinto1 = _all_or_nothing(io.BufferedReader.readinto1)
    readline = _all_or_nothing(io.BufferedReader.readline)
    readlines = _all_or_nothing(io.BufferedReader.readlines)


def open_member(start: Callable[[], Stream], name: str, size: int) -> ZipExtFile:
    """`start` gives a new stream of the content each time that it is called."""
    return ZipExtFile(_Content(start, name, size), _BUFFER_SIZE)


class _Content(io.RawIOBase):
    """A compressed stream can only be read forwards, so going back means starting again.

    A seek only notes the position. The next read does the decoding that it takes to get there.
    """

    mode = "rb"

    def __init__(self, start: Callable[[], Stream], name: str, size: int) -> None:
        self.name = name
        self._size = size
        self._position = 0
        self._decoded = 0
        self._start: Callable[[], Stream] | None = start
        self._stream: Stream | None = start()

    def readable(self) -> bool:
        self._starter()
        return True

    seekable = readable

    def tell(self) -> int:
        if self._start is None:
            raise ValueError(_CLOSED)
        return self._position

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        origins = {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self._size}
        if whence not in origins:
            raise ValueError("whence must be os.SEEK_SET, os.SEEK_CUR or os.SEEK_END")
        self._position = max(0, min(origins[whence] + offset, self._size))
        return self._position

    def readinto(self, buffer: WriteableBuffer, /) -> int:
        view = memoryview(buffer).cast("B")
        try:
            chunk = self._read(len(view))
        except InterruptedError as error:
            raise _NoRetry(error) from None
        view[: len(chunk)] = chunk
        return len(chunk)

    def readall(self) -> bytes:
        content = io.BytesIO()
        while chunk := self._read(_ANY_SIZE):
            content.write(chunk)
        return content.getvalue()

    def close(self) -> None:
        # These hold the archive's file open.
        self._start = self._stream = None
        super().close()

    def _starter(self) -> Callable[[], Stream]:
        """Raises ValueError once the member is closed."""
        if self._start is None:
            raise ValueError(_CLOSED)
        return self._start

    def _read(self, most: int) -> bytes:
        start = self._starter()
        # If anything raises, Ctrl-C included, it is not known how far the stream has come.
        stream, self._stream = self._stream, None
        if stream is None or self._position < self._decoded:
            stream, self._decoded = start(), 0
        while self._decoded < self._position and (
            skipped := stream.read(self._position - self._decoded)
        ):
            self._decoded += len(skipped)
        chunk = stream.read(most)
        self._position = self._decoded = self._decoded + len(chunk)
        self._size = max(self._size, self._decoded)
        self._stream = stream
        return chunk
