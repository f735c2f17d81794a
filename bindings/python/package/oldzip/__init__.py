"""Opens old PKZIP archives, surveys collections of them, and mends damaged ones.

`ZipFile` stands in for `zipfile.ZipFile`. The functions are the `oldzip` program's commands.
"""

from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZIP_LZMA, ZIP_STORED, BadZipFile, ZipInfo

from . import _native
from ._commands import convert, extract, info, recover, test, verify
from ._records import ConvertRecord, InfoRecord, MemberRecord, RecoverRecord, VerifyRecord
from ._zipfile import Path, ZipFile, is_zipfile

__version__ = _native.VERSION

__all__ = [
    "ZIP_BZIP2",
    "ZIP_DEFLATED",
    "ZIP_LZMA",
    "ZIP_STORED",
    "BadZipFile",
    "ConvertRecord",
    "InfoRecord",
    "MemberRecord",
    "Path",
    "RecoverRecord",
    "VerifyRecord",
    "ZipFile",
    "ZipInfo",
    "convert",
    "extract",
    "info",
    "is_zipfile",
    "recover",
    "test",
    "verify",
]
