"""Whatever a record calls an archive opens."""

import io
import os
import sys
import zipfile

import pytest

import oldzip


def holding(name, content):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return data.getvalue()


@pytest.mark.parametrize("name", [b"OUT.ZIP", b"caf\xe9.zip"])
def test_zipfile_opens_the_address_in_a_record(tmp_path, name):
    if not name.isascii() and sys.platform != "linux":
        pytest.skip("names must be Unicode here")
    outer = tmp_path / os.fsdecode(name)
    outer.write_bytes(holding("MID.ZIP", holding("SUB/IN.ZIP", holding("A.TXT", "deep"))))
    reported = oldzip.test(outer, nested=True)[-1].archive
    for address in [reported, f"{outer}!MID.ZIP!SUB/IN.ZIP"]:
        with oldzip.ZipFile(address) as archive:
            assert archive.read("A.TXT") == b"deep"
    with pytest.raises(FileNotFoundError):
        oldzip.ZipFile(f"{outer}!NONE.ZIP")
