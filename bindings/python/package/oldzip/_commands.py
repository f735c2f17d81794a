"""The program's commands as functions. Each runs the command in this process, and reads its report.

A bad archive or member is a record. An exception means that the call is wrong (TypeError,
ValueError), or that the work failed in a way that no record tells (OSError).
"""

# The commands are the program's own, through src/cli/embedded.rs. So a new option or report field
# needs only its line in `_options.py` or `_records.py`, and a test fails until it has one.

from __future__ import annotations

import json
import logging
import os
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from . import _native
from ._jobs import finish
from ._options import (
    ConvertOptions,
    ExtractOptions,
    InfoOptions,
    Paths,
    RecoverOptions,
    StrPath,
    TestOptions,
    VerifyOptions,
    arguments,
    texts,
)
from ._records import ConvertRecord, InfoRecord, MemberRecord, RecoverRecord, VerifyRecord, _Record

if TYPE_CHECKING:
    from typing_extensions import Unpack

_R = TypeVar("_R", bound=_Record)
_Row = TypeVar("_Row", bound=_Record | InfoRecord)

_STANDARD_INPUT = "-"
_log = logging.getLogger("oldzip")


def info(paths: Paths = (), **options: Unpack[InfoOptions]) -> list[InfoRecord]:
    """Catalogues archives, or folders or images of them, with one record for each archive."""
    return run("info", InfoRecord, texts(paths), options)


def test(paths: Paths = (), **options: Unpack[TestOptions]) -> list[MemberRecord]:
    """Decodes every member of archives, or of folders of them, and checks its CRC."""
    return run("test", MemberRecord, texts(paths), options)


# Without this, pytest takes the function for a test wherever it is imported by name.
test.__test__ = False  # type: ignore[attr-defined]


def extract(
    paths: Paths = (), directory: StrPath = os.curdir, **options: Unpack[ExtractOptions]
) -> list[MemberRecord]:
    """Gets the files out of archives. Several each get a folder in `directory`."""
    return run("extract", MemberRecord, texts(paths), {"directory": directory, **options})


def recover(
    source: Paths | bytes | bytearray | memoryview = (),
    directory: StrPath | None = None,
    **options: Unpack[RecoverOptions],
) -> list[RecoverRecord]:
    """Salvages and repairs damaged archives or disk images, given as paths or as one's bytes.

    Nothing is written without `directory` or `rebuild`. For bytes, `archive` is "-".
    """
    all_options = {"directory": directory, **options}
    if not isinstance(source, bytes | bytearray | memoryview):
        return run("recover", RecoverRecord, texts(source), all_options)
    # The program too keeps its standard input in a temporary file.
    with tempfile.TemporaryDirectory(prefix="oldzip-") as folder:
        copy = Path(folder, _STANDARD_INPUT)
        copy.write_bytes(source)
        records = run("recover", RecoverRecord, [str(copy)], all_options)
    return renamed(records, str(copy), _STANDARD_INPUT)


def verify(
    reference: StrPath, folder: StrPath = os.curdir, **options: Unpack[VerifyOptions]
) -> list[VerifyRecord]:
    """Checks the loose files in `folder` against `reference`.

    That is an archive, an .sfv list, a list of MD5, SHA-1 or SHA-256 hashes, or a DAT. A DAT's sets
    may be archives too. For a BagIt manifest, give its bag as `folder`.
    """
    return run("verify", VerifyRecord, texts([reference, folder]), options)


def convert(
    source: StrPath, output: StrPath, **options: Unpack[ConvertOptions]
) -> list[ConvertRecord]:
    """Repacks an archive, or a folder of them, so that any tool opens the result."""
    return run("convert", ConvertRecord, texts([source, output]), options)


def run(
    command: str, record: type[_Row], paths: Iterable[str], options: Mapping[str, object]
) -> list[_Row]:
    """Runs `oldzip COMMAND --format jsonl OPTIONS PATHS`."""
    # A file called "-" is a file here, and not the interpreter's standard input.
    files = [f"{os.curdir}{os.sep}{path}" if path == _STANDARD_INPUT else path for path in paths]
    if not files and not options.get("files_from"):
        return []
    transcript = finish(_native.run([command, "--format=jsonl", *arguments(options), "--", *files]))
    for message in transcript["messages"]:
        _log.info("%s", message)
    if transcript["unrecorded"] is not None:
        raise transcript["unrecorded"]
    records = [record(**json.loads(line)) for line in transcript["report"].splitlines()]
    if not records and not transcript["succeeded"]:
        raise OSError("; ".join(transcript["problems"] or transcript["messages"]))
    return records


def renamed(records: Iterable[_R], read: str, shown: str) -> list[_R]:
    """The records with `shown` in place of the path that was `read`, also for what is inside it."""
    return [
        replace(record, archive=shown + record.archive.removeprefix(read))
        if record.archive is not None and record.archive.startswith(read)
        else record
        for record in records
    ]
