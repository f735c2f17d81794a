"""An archive that is open, whether on a path or on a file object."""

from __future__ import annotations

import codecs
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

    def stream(self, index: int, password: bytes | None) -> Stream:
        return Stream(finish(self.native.open(index, password), self.file), self.file)

    def extract(
        self, members: list[tuple[int, str]], folder: str, password: bytes | None
    ) -> list[str]:
        placed = finish(self.native.extract(members, folder, password), self.file)
        # A volume label, or an entry for the top folder, makes nothing of its own.
        return [os.path.normpath(where or folder) for where in placed]


class Stream(NamedTuple):
    """One member's content, from front to back."""

    native: _native.Stream
    file: SharedFile | None

    def read(self, most: int) -> bytes:
        return finish(self.native.read(most), self.file)


def open_archive(file: File, encoding: str | None = None) -> Opened:
    # As in `zipfile`, a name is in CP437 unless it is marked as Unicode.
    codec = codecs.lookup(encoding).name if encoding else "cp437"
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
