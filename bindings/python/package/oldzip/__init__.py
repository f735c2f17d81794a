"""Opens old PKZIP archives, surveys collections of them, and mends damaged ones.

`ZipFile` stands in for `zipfile.ZipFile`. The functions are the `oldzip` program's commands.
"""

from typing import TYPE_CHECKING
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZIP_LZMA, ZIP_STORED, BadZipFile, LargeZipFile, ZipInfo

from . import _native
from ._commands import convert, extract, info, recover, test, verify
from ._member import ZipExtFile
from ._records import ConvertRecord, InfoRecord, MemberRecord, RecoverRecord, VerifyRecord
from ._zipfile import ZIP_ZSTANDARD, Path, ZipFile, is_zipfile

# A type checker would take any name for an attribute.
if not TYPE_CHECKING:
    from ._zipfile import constant as __getattr__  # noqa: F401

__version__ = _native.VERSION

BadZipfile = error = BadZipFile

__all__ = [
    "ZIP_BZIP2",
    "ZIP_DEFLATED",
    "ZIP_LZMA",
    "ZIP_STORED",
    "ZIP_ZSTANDARD",
    "BadZipFile",
    "BadZipfile",
    "ConvertRecord",
    "InfoRecord",
    "LargeZipFile",
    "MemberRecord",
    "Path",
    "RecoverRecord",
    "VerifyRecord",
    "ZipExtFile",
    "ZipFile",
    "ZipInfo",
    "convert",
    "error",
    "extract",
    "info",
    "is_zipfile",
    "recover",
    "test",
    "verify",
]
