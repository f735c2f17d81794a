"""`zipfile`'s interface for reading, on oldzip's reader."""

from __future__ import annotations

import codecs
import functools
import os
import warnings
import zipfile
from collections.abc import Iterable
from typing import IO, Any, NoReturn, TypeAlias

from . import _native
from ._member import open_member
from ._opened import File, Opened, Stream, make_folders, open_archive

_Member: TypeAlias = str | zipfile.ZipInfo

# `zipfile` has it only from Python 3.14 on, but oldzip reads the method in every version.
ZIP_ZSTANDARD = 93
# Bits of a member's flags (APPNOTE 4.4.4).
_ENCRYPTED = 1
_UTF8 = 1 << 11


class ZipFile(zipfile.ZipFile):
    """Reads an archive as `zipfile.ZipFile` does, in any method from Shrink on. It cannot write.

    Any number of threads may read members at once. Ctrl-C interrupts a read on the main thread.
    A file object is used only by the calling thread, and its own exceptions come out unchanged.
    Little is read beyond the member that is asked for, so a bad sector elsewhere does no harm.

    The smaller differences from `zipfile`:

    - Damaged data always raises `BadZipFile`, never `zlib.error` or `EOFError`.
    - `open` gives an `io.BufferedReader`. Seeking back decodes the member again from its start.
    - A Unicode path field is used in every version of Python. A byte of a name that
      `metadata_encoding` cannot decode becomes U+FFFD.
    - In a `ZipInfo`, `orig_filename` has slashes too, `reserved` is always 0, and `header_offset`
      counts in any prefix.
    - `fp` is a file only if one was given, and there is no `start_dir`.
    """

    def __init__(
        self,
        file: File,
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

        codec = codecs.lookup(metadata_encoding).name if metadata_encoding else "cp437"
        is_native = _native.has_encoding(codec)
        opened = open_archive(file, codec) if is_native else open_archive(file)
        for reason in opened.native.damage():
            warnings.warn(reason, stacklevel=2)
        self.filename = _path_of(file) or getattr(file, "name", None)
        self._comment = opened.native.comment()
        members = opened.native.infos()
        if not is_native:
            for attributes, raw_name in zip(members, opened.native.raw_names(), strict=True):
                attributes["filename"] = _name_in(codec, raw_name, attributes)
        self.filelist = [_zip_info(attributes) for attributes in members]
        self.NameToInfo = {info.filename: info for info in self.filelist}
        # Callers may change a ZipInfo, or the list. Holding each here keeps its `id` its own.
        self._indexes = {id(info): (index, info) for index, info in enumerate(self.filelist)}
        self._archive: Opened | None = opened
        self._filePassed = opened.file is not None
        # A path has no file object. Callers then only ask whether this is None.
        self.fp = file if self._filePassed else opened.native  # type: ignore[assignment]

    def __copy__(self) -> ZipFile:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle or a deep copy opens the path again, or takes the file object along."""
        origin = self._opened().origin
        settings = {"filename": self.filename, "pwd": self.pwd}
        return _reopen, (_parts(type(self)), origin, self.metadata_encoding, settings)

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
        start = functools.partial(Stream, archive, index, self._password(pwd, info), info.file_size)
        return open_member(start, info.filename, info.file_size)

    def read(self, name: _Member, pwd: bytes | None = None) -> bytes:
        """The member's content, once its CRC has checked out."""
        archive = self._opened()
        index, info = self._find(name)
        content = archive.read_small(index, self._password(pwd, info))
        if content is not None:
            return content
        with self.open(name, pwd=pwd) as member:
            return member.read()

    def testzip(self) -> str | None:
        """The name of the first damaged member, or None if all check out."""
        for info in self.filelist:
            if not self._opened().is_sound(self._find(info)[0], self._password(None, info)):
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
        chosen, implied = [], set()
        for info in map(self._info, members):
            # `zipfile.Path` adds the folders that only the names of their members imply.
            if info.filename.endswith("/") and self._index(info) is None:
                implied.add(info.filename)
            else:
                chosen.append(self._find(info))
        password = self._password(pwd, *(info for _, info in chosen))
        named = sorted({(index, info.filename) for index, info in chosen})
        # The others come with their members, under the names that extraction gives them.
        empty = implied and implied - _folders_of(name for _, name in named)
        placed = make_folders(sorted(empty), folder) if empty else []
        return archive.extract(named, folder, password) + placed

    def _opened(self) -> Opened:
        if self._archive is None:
            raise ValueError("Attempt to use ZIP archive that was already closed")
        return self._archive

    def _password(self, given: bytes | None, *members: zipfile.ZipInfo) -> bytes | None:
        password = given or self.pwd or None
        if password is None or isinstance(password, bytes):
            return password
        # `zipfile` looks at a password only if it needs one.
        if any(info.flag_bits & _ENCRYPTED for info in members):
            raise TypeError(f"pwd: expected bytes, got {type(password).__name__}")
        return None

    def _info(self, member: _Member) -> zipfile.ZipInfo:
        return member if isinstance(member, zipfile.ZipInfo) else self.getinfo(member)

    def _index(self, info: zipfile.ZipInfo) -> int | None:
        found = self._indexes.get(id(info)) or self._by_place.get(_place(info))
        return found[0] if found else None

    def _find(self, member: _Member) -> tuple[int, zipfile.ZipInfo]:
        """The member's position in the directory, and the ZipInfo that names it."""
        info = self._info(member)
        index = self._index(info)
        if index is None:
            raise KeyError(f"There is no item named {info.filename!r} in the archive")
        return index, info

    @functools.cached_property
    def _by_place(self) -> dict[tuple[object, ...], tuple[int, zipfile.ZipInfo]]:
        """Finds a member by a ZipInfo that was copied, or comes from another opening."""
        return {_place(info): (index, info) for index, info in self._indexes.values()}


class Path(zipfile.Path):
    """A `zipfile.Path` that opens a path or file object with oldzip's `ZipFile`."""

    def __init__(self, root: zipfile.ZipFile | File, at: str = "") -> None:
        super().__init__(root if isinstance(root, zipfile.ZipFile) else ZipFile(root), at)


def is_zipfile(filename: File) -> bool:
    """Whether `ZipFile` opens this path or file object."""
    try:
        if isinstance(filename, str | bytes | os.PathLike):
            open_archive(filename)
        else:
            position = filename.tell()
            try:
                open_archive(filename)
            finally:
                filename.seek(position)
    except (OSError, zipfile.BadZipFile):
        return False
    return True


def constant(name: str) -> object:
    """One of the constants that `zipfile` has beside its `__all__`, such as `ZIP64_LIMIT`."""
    value = None if name.startswith("_") else getattr(zipfile, name, None)
    if not isinstance(value, int | str | bytes | dict):
        raise AttributeError(f"module 'oldzip' has no attribute {name!r}")
    return value


def _path_of(file: File) -> str | None:
    return os.fsdecode(file) if isinstance(file, str | bytes | os.PathLike) else None


def _reopen(
    classes: tuple[type, ...], file: File, encoding: str | None, settings: dict[str, Any]
) -> ZipFile:
    own, *in_front = classes
    archive: ZipFile = own(file, metadata_encoding=encoding)
    vars(archive).update(settings)
    for theirs in in_front:
        archive.__class__ = theirs
    return archive


def _folders_of(names: Iterable[str]) -> set[str]:
    """Every folder on the way to one of `names`, with its final slash."""
    folders: set[str] = set()
    for name in names:
        end = name.rfind("/")
        while end >= 0 and name[: end + 1] not in folders:
            folders.add(name[: end + 1])
            end = name.rfind("/", 0, end)
    return folders


def _name_in(codec: str, raw: bytes, attributes: dict[str, Any]) -> str:
    """A member's name in a codec that only Python has, given what the library made of it."""
    name: str = attributes["filename"]
    as_cp437 = raw.decode("cp437")
    # Any other name is from a Unicode path field.
    if attributes["flag_bits"] & _UTF8 or name not in (as_cp437, as_cp437.replace("\\", "/")):
        return name
    decoded = raw.decode(codec, "replace")
    # The library knows whether a backslash separates folders on the member's system.
    return decoded if name == as_cp437 else decoded.replace("\\", "/")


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
    if issubclass(ours, theirs):
        return ours
    # Such a class has no name by which a pickle could find it.
    return type(ours.__name__, (theirs, ours), {"_parts": (*_parts(ours), theirs)})


def _parts(blend: type) -> tuple[type, ...]:
    """Our class, and then each that was put in front of it."""
    parts: tuple[type, ...] = vars(blend).get("_parts", (blend,))
    return parts
