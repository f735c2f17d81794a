"""`zipfile`'s interface for reading, on oldzip's reader."""

from __future__ import annotations

import codecs
import functools
import os
import threading
import warnings
import zipfile
from collections.abc import Callable, Iterable
from typing import IO, Any, NoReturn, TypeAlias

from . import _native
from ._member import open_member

_File: TypeAlias = str | os.PathLike[str] | IO[bytes]
_Member: TypeAlias = str | zipfile.ZipInfo

_CHUNK = 1 << 20


class ZipFile(zipfile.ZipFile):
    """Reads an archive as `zipfile.ZipFile` does, in any method from Shrink on. It cannot write.

    Any number of threads may read members at once.
    """

    def __init__(
        self,
        file: _File,
        mode: str = "r",
        compression: int = zipfile.ZIP_STORED,
        allowZip64: bool = True,
        compresslevel: int | None = None,
        *,
        strict_timestamps: bool = True,
        metadata_encoding: str | None = None,
    ) -> None:
        # The base class would read the directory itself. Its methods that only look at the list
        # of members, such as `namelist` and `printdir`, need no more than these attributes.
        if mode != "r":
            raise ValueError("oldzip.ZipFile only reads, so it requires mode 'r'")
        self.mode = "r"
        self.debug = 0
        self.pwd = None
        self.compression = compression
        self.compresslevel = compresslevel
        self.metadata_encoding = metadata_encoding
        self._filePassed = False
        self.filename = _path_of(file) or getattr(file, "name", None)

        archive = _open(file, metadata_encoding)
        for reason in archive.damage():
            warnings.warn(reason, stacklevel=2)
        self._comment = archive.comment()
        self.filelist = [_zip_info(attributes) for attributes in archive.infos()]
        self.NameToInfo = {info.filename: info for info in self.filelist}
        # Callers may change a ZipInfo, or the list. Holding each here keeps its `id` its own.
        self._indexes = {id(info): (index, info) for index, info in enumerate(self.filelist)}
        self._archive: _native.Archive | None = archive
        self.fp = archive  # type: ignore[assignment]  # Callers only ask whether it is None.

    def __setattr__(self, name: str, value: Any) -> None:
        # `zipfile.Path` changes the class of the ZipFile that it is given to one of its own.
        if name == "__class__" and not issubclass(value, ZipFile):
            ours: type = type(self)
            value = _blend(value, ours)
        super().__setattr__(name, value)

    def close(self) -> None:
        """Lets go of the file. Members that are open stay readable."""
        self.fp = self._archive = None

    def open(
        self,
        name: _Member,
        mode: str = "r",
        pwd: bytes | None = None,
        *,
        force_zip64: bool = False,
    ) -> IO[bytes]:
        """A seekable binary file that decodes the member as it is read, and checks its CRC."""
        if mode != "r":
            raise ValueError("oldzip.ZipFile only reads, so open() requires mode 'r'")
        archive = self._opened()
        index, info = self._find(name)
        start = functools.partial(archive.open, index, self._password(pwd))
        return open_member(start, info.filename, info.file_size)

    def read(self, name: _Member, pwd: bytes | None = None) -> bytes:
        """The member's content, once its CRC has checked out."""
        content = self._opened().read_small(self._find(name)[0], self._password(pwd))
        if content is not None:
            return content
        with self.open(name, pwd=pwd) as member:
            return member.read()

    def testzip(self) -> str | None:
        """The name of the first damaged member, or None if all check out."""
        for info in self.filelist:
            try:
                with self.open(info) as member:
                    while member.read(_CHUNK):
                        pass
            except zipfile.BadZipFile:
                return info.filename
        return None

    def extract(
        self,
        member: _Member,
        path: str | os.PathLike[str] | None = None,
        pwd: bytes | None = None,
    ) -> str:
        """Puts one member below `path`, or the current folder, and returns where it is."""
        return self._extract([member], path, pwd)[0]

    def extractall(
        self,
        path: str | os.PathLike[str] | None = None,
        members: Iterable[_Member] | None = None,
        pwd: bytes | None = None,
    ) -> None:
        """Puts members below `path`. The first failure is raised once the rest are done."""
        self._extract(self.filelist if members is None else members, path, pwd)

    def write(self, *arguments: object, **keywords: object) -> NoReturn:
        """Raises ValueError, as `zipfile` does in mode 'r'."""
        raise ValueError("oldzip.ZipFile only reads")

    writestr = mkdir = write

    def _extract(
        self, members: Iterable[_Member], path: str | os.PathLike[str] | None, pwd: bytes | None
    ) -> list[str]:
        archive = self._opened()
        folder = os.getcwd() if path is None else os.fspath(path) or os.curdir  # noqa: PTH109
        chosen = {index: info.filename for index, info in map(self._find, members)}
        placed = archive.extract(sorted(chosen.items()), folder, self._password(pwd))
        # A volume label, or an entry for the top folder, makes nothing of its own.
        return [os.path.normpath(where or folder) for where in placed]

    def _opened(self) -> _native.Archive:
        if self._archive is None:
            raise ValueError("Attempt to use ZIP archive that was already closed")
        return self._archive

    def _password(self, given: bytes | None) -> bytes | None:
        if given and not isinstance(given, bytes):
            raise TypeError(f"pwd: expected bytes, got {type(given).__name__}")
        return given or self.pwd

    def _find(self, member: _Member) -> tuple[int, zipfile.ZipInfo]:
        """The member's position in the directory, and the ZipInfo that names it."""
        info = member if isinstance(member, zipfile.ZipInfo) else self.getinfo(member)
        found = self._indexes.get(id(info)) or self._by_place.get(_place(info))
        if found is None:
            raise KeyError(f"There is no item named {info.filename!r} in the archive")
        return found[0], info

    @functools.cached_property
    def _by_place(self) -> dict[tuple[object, ...], tuple[int, zipfile.ZipInfo]]:
        """Finds a member by a ZipInfo that was copied, or comes from another opening."""
        return {_place(info): (index, info) for index, info in self._indexes.values()}


class Path(zipfile.Path):
    """A `zipfile.Path` that opens a path or file object with oldzip's `ZipFile`."""

    def __init__(self, root: zipfile.ZipFile | _File, at: str = "") -> None:
        super().__init__(root if isinstance(root, zipfile.ZipFile) else ZipFile(root), at)


def is_zipfile(filename: _File) -> bool:
    """Whether `ZipFile` opens this path or file object."""
    try:
        if isinstance(filename, str | bytes | os.PathLike):
            _open(filename, None)
        else:
            position = filename.tell()
            try:
                _open(filename, None)
            finally:
                filename.seek(position)
    except (OSError, zipfile.BadZipFile):
        return False
    return True


def _path_of(file: _File) -> str | None:
    return os.fsdecode(file) if isinstance(file, str | bytes | os.PathLike) else None


def _open(file: _File, encoding: str | None) -> _native.Archive:
    # As in `zipfile`, a name is in CP437 unless it is marked as Unicode.
    codec = codecs.lookup(encoding or "cp437").name
    if isinstance(file, str | bytes | os.PathLike):
        return _native.Archive(os.fsdecode(file), codec)
    file.seek(0, os.SEEK_END)
    return _native.Archive((file.tell(), _positional_reader(file)), codec)


def _positional_reader(file: IO[bytes]) -> Callable[[int, int], bytes]:
    lock = threading.Lock()

    def read_at(position: int, count: int) -> bytes:
        with lock:
            file.seek(position)
            return bytes(file.read(count))

    return read_at


def _zip_info(attributes: dict[str, Any]) -> zipfile.ZipInfo:
    info = zipfile.ZipInfo(attributes.pop("filename"))
    for name, value in attributes.items():
        setattr(info, name, value)
    return info


def _place(info: zipfile.ZipInfo) -> tuple[object, ...]:
    # A ZipInfo that no archive made has neither an offset nor a CRC.
    return info.volume, getattr(info, "header_offset", None), getattr(info, "CRC", None)


@functools.cache
def _blend(theirs: type, ours: type) -> type:
    """A class with `theirs` in front, as it would be in front of `zipfile.ZipFile`."""
    return ours if issubclass(ours, theirs) else type(ours.__name__, (theirs, ours), {})
