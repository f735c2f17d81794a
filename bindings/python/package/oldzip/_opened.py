"""An archive that is open, whether on a path or on a file object."""

from __future__ import annotations

import functools
import io
import os
import time
import zipfile
from typing import IO, NamedTuple, TypeAlias

from . import _native
from ._jobs import SharedFile, finish, shared

File: TypeAlias = str | os.PathLike[str] | IO[bytes]

_MS_DOS = 0


class Opened(NamedTuple):
    """Its members are known by their positions in the directory."""

    native: _native.Archive
    # The file object, or else a path that does not depend on the current folder.
    origin: IO[bytes] | str
    file: SharedFile | None

    def read_small(self, index: int, password: bytes | None) -> bytes | None:
        return finish(self.native.read_small(index, password), self.file)

    def is_sound(self, index: int, password: bytes | None) -> bool:
        return finish(self.native.is_sound(index, password), self.file)

    def extract(
        self, members: list[tuple[int, str]], folder: str, password: bytes | None
    ) -> list[str]:
        placed = finish(self.native.extract(members, folder, password), self.file)
        # A volume label, or an entry for the top folder, makes nothing of its own.
        return [os.path.normpath(where or folder) for where in placed]


class Stream:
    """One member's content, from front to back. `size` is what the directory states."""

    def __init__(self, archive: Opened, index: int, password: bytes | None, size: int) -> None:
        self._file = archive.file
        self._native = finish(archive.native.open(index, password), archive.file)
        self._size = size
        # Each read of a file object's stream takes a thread, which costs more than a small member.
        self._shortcut = archive.file and functools.partial(archive.read_small, index, password)
        self._whole: io.BytesIO | None = None

    def read(self, most: int) -> bytes:
        shortcut, self._shortcut = self._shortcut, None
        if shortcut and most >= self._size and (content := shortcut()) is not None:
            self._whole = io.BytesIO(content)
        if self._whole is not None:
            return self._whole.read(most)
        return finish(self._native.read(most), self._file)


def open_archive(file: File, codec: str = "cp437") -> Opened:
    """As in `zipfile`, a name is in `codec` unless it is marked as Unicode."""
    if isinstance(file, str | bytes | os.PathLike):
        path = os.fsdecode(file)
        native = finish(_native.Archive.from_path(path, codec))
        return Opened(native, _anchored(path), None)
    source = shared(file)
    native = finish(_native.Archive.from_file_object(source.length(), codec), source)
    return Opened(native, file, source)


def make_folders(names: list[str], folder: str) -> list[str]:
    """Makes folders that are no members, and returns where they are.

    Their names come from an archive. As members of a new one, they get all the care of extraction.
    """
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in names:
            info = zipfile.ZipInfo(name, time.localtime()[:6])
            # It has no permissions, so the folder gets the usual ones.
            info.create_system = _MS_DOS
            archive.writestr(info, b"")
    return open_archive(buffer).extract(list(enumerate(names)), folder, None)


def _anchored(path: str) -> str:
    # `abspath` would also resolve "..", which leads elsewhere after a link.
    return path if os.path.isabs(path) else os.path.join(os.getcwd(), path)  # noqa: PTH109, PTH117, PTH118
