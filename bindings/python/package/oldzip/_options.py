"""The program's options as keywords: `--max-output 1G` is `max_output="1G"`.

These types are only for checkers and editors. The program's own parser judges the values.
"""

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Literal, TypeAlias, TypedDict

StrPath: TypeAlias = str | os.PathLike[str]
Paths: TypeAlias = StrPath | Iterable[StrPath]
_Size: TypeAlias = int | str
Hash: TypeAlias = Literal["md5", "sha1", "sha256"]


class _Reading(TypedDict, total=False):
    encoding: str | None
    password: str | bytes | Iterable[str | bytes] | None
    password_file: StrPath | None
    max_output: _Size | None
    max_members: int | None
    max_memory: _Size | None
    jobs: int | None


class _Choosing(TypedDict, total=False):
    only: str | Iterable[str] | None
    exclude: str | Iterable[str] | None


class _Writing(TypedDict, total=False):
    overwrite: bool
    skip_existing: bool


class _Inputs(TypedDict, total=False):
    files_from: StrPath | None
    disks: bool


class _Entering(TypedDict, total=False):
    nested: bool
    images: bool
    max_depth: int | None
    hash: Hash | Iterable[Hash] | None


class _Descending(_Entering, total=False):
    all_files: bool


class _Repairing(TypedDict, total=False):
    budget: _Size | None
    no_repair: bool


class TestOptions(_Inputs, _Reading, _Choosing, _Descending, total=False):
    map: StrPath | None


class InfoOptions(_Reading, _Entering, total=False):
    files_from: StrPath | None
    disks: Paths | None


class ExtractOptions(TestOptions, _Writing, total=False):
    junk_paths: bool
    lowercase: bool
    text: bool
    keep_broken: bool


class RecoverOptions(_Inputs, _Reading, _Writing, _Repairing, total=False):
    rebuild: StrPath | None
    map: StrPath | None
    with_: Paths | None
    disk_paths: bool
    hash: Hash | Iterable[Hash] | None


class SurveyOptions(_Reading, _Choosing, _Descending, _Writing, _Repairing):
    """Those of `test` or of `recover`, as far as they suit many archives."""


class VerifyOptions(_Reading, _Choosing, _Writing, total=False):
    copy_to: StrPath | None
    images: bool
    disks: Paths | None


class ConvertOptions(_Reading, _Choosing, _Writing, total=False):
    method: str | None
    force_method: bool
    block_bits: int | None
    skip_failed: bool
    images: bool
    disks: Paths | None


def arguments(options: Mapping[str, object]) -> Iterator[str]:
    """True is a flag, None and False are left out, and a list repeats its option."""
    for keyword, given in options.items():
        option = "--" + keyword.removesuffix("_").replace("_", "-")
        if given is True:
            yield option
        elif given is not None and given is not False:
            yield from (f"{option}={value}" for value in texts(given))


def texts(given: object) -> Iterator[str]:
    """One value, or each of several, as a command line would have it."""
    if isinstance(given, str | bytes | os.PathLike):
        yield os.fsdecode(given)
    elif isinstance(given, Iterable):
        for value in given:
            yield from texts(value)
    else:
        yield str(given)
