import signal
import zipfile

import pytest

from support import TEXT


@pytest.fixture(autouse=True, scope="session")
def ctrl_c_is_heard():
    """A shell's background job ignores SIGINT, and then nothing would stop the endless reads."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def ordinary(tmp_path):
    """An archive that `zipfile` reads too."""
    path = tmp_path / "ordinary.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.comment = b"a comment \xff"
        archive.writestr("docs/", b"")
        archive.writestr("docs/text.txt", TEXT, zipfile.ZIP_DEFLATED)
        archive.writestr("implied/deep/café.txt", "crème", zipfile.ZIP_LZMA)
        archive.writestr("large.txt", TEXT * 30, zipfile.ZIP_DEFLATED)
        archive.writestr("empty", b"")
        info = zipfile.ZipInfo("stored.bin", (1991, 2, 3, 4, 5, 6))
        info.comment, info.extra = b"its own", b"\x34\x12\x02\x00hi"
        archive.writestr(info, b"sound bytes")
    return path


@pytest.fixture
def damaged(ordinary):
    """`ordinary`, with one bit of stored.bin flipped."""
    path = ordinary.with_name("damaged.zip")
    path.write_bytes(ordinary.read_bytes().replace(b"sound bytes", b"soUnd bytes"))
    return path
