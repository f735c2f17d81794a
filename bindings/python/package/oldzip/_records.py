"""The rows of the program's reports, with the names and values that `--format jsonl` gives."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, kw_only=True)
class _Record:
    """A row with no `name` is about the archive as a whole."""

    archive: str | None
    name: str | None
    method: str | None
    size: int | None
    compressed_size: int | None
    crc32: str | None
    modified: str | None
    status: str
    detail: str


@dataclass(frozen=True, slots=True, kw_only=True)
class MemberRecord(_Record):
    """What `test` or `extract` made of one member or, with `all_files`, of any file."""

    kind: str | None
    attributes: str | None
    encryption: str | None
    comment: str | None
    path: str | None = None
    sha256: str | None = None
    format: str | None = None
    md5: str | None = None
    sha1: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class RecoverRecord(_Record):
    """What `recover` found of one member."""

    condition: str | None
    recovered_size: int | None
    repair: str | None
    candidates: int | None
    odds: int | None
    offset: int | None
    folder: str | None
    path: str | None
    known: list[list[int]] | None
    unplaced: list[list[int]] | None
    slack: int | None
    disk_path: str | None
    deleted: bool | None
    patches: list[list[int | str]] | None
    likely: list[list[int]] | None = None
    holes: list[list[int | str]] | None = None
    sha256: str | None = None
    md5: str | None = None
    sha1: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class VerifyRecord(_Record):
    """What `verify` found for one member, or of one file that is no member."""

    file: str | None
    file_size: int | None
    file_crc32: str | None
    path: str | None


@dataclass(frozen=True, slots=True, kw_only=True)
class ConvertRecord(_Record):
    """What `convert` made of one member."""

    path: str | None
    new_name: str | None
    new_method: str | None
    new_compressed_size: int | None


@dataclass(frozen=True, slots=True, kw_only=True)
class InfoRecord:
    """What `info` tells of one archive. One that does not open has only its size and hashes."""

    archive: str | None
    status: str
    detail: str
    size: int | None
    disks: int | None
    members: int | None
    content_size: int | None
    methods: list[str] | None
    encryption: list[str] | None
    oldest: str | None
    newest: str | None
    likely_writer: str | None
    oddities: list[str] | None
    comment: str | None
    description: str | None
    sha256: str | None = None
    md5: str | None = None
    sha1: str | None = None
