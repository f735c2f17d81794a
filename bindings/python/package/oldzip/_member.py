"""A member's content as a binary file."""

from __future__ import annotations

import io
import os
from collections.abc import Callable
from typing import TYPE_CHECKING

from . import _native

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_BUFFER_SIZE = 64 << 10
_ANY_SIZE = 1 << 62


def open_member(start: Callable[[], _native.Stream], name: str, size: int) -> io.BufferedReader:
    """`start` gives a new stream of the content each time that it is called."""
    return io.BufferedReader(_Content(start, name, size), _BUFFER_SIZE)


class _Content(io.RawIOBase):
    """A compressed stream can only be read forwards, so going back means starting again.

    A seek only notes the position. The next read does the decoding that it takes to get there.
    """

    mode = "rb"

    def __init__(self, start: Callable[[], _native.Stream], name: str, size: int) -> None:
        self.name = name
        self._size = size
        self._position = 0
        self._decoded = 0
        self._start: Callable[[], _native.Stream] | None = start
        self._stream: _native.Stream | None = start()

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        origins = {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self._size}
        if whence not in origins:
            raise ValueError("whence must be os.SEEK_SET, os.SEEK_CUR or os.SEEK_END")
        self._position = max(0, min(origins[whence] + offset, self._size))
        return self._position

    def readinto(self, buffer: WriteableBuffer, /) -> int:
        view = memoryview(buffer).cast("B")
        chunk = self._read(len(view))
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

    def _read(self, most: int) -> bytes:
        if self._start is None:
            raise ValueError("read from closed file")
        # If anything raises, Ctrl-C included, it is not known how far the stream has come.
        stream, self._stream = self._stream, None
        if stream is None or self._position < self._decoded:
            stream, self._decoded = self._start(), 0
        while self._decoded < self._position and (
            skipped := stream.read(self._position - self._decoded)
        ):
            self._decoded += len(skipped)
        chunk = stream.read(most)
        self._position = self._decoded = self._decoded + len(chunk)
        self._size = max(self._size, self._decoded)
        self._stream = stream
        return chunk
