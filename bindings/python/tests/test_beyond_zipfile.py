"""What `oldzip.ZipFile` does that `zipfile` does not."""

import contextlib
import io
import random
import zipfile
import zlib
from concurrent.futures import ThreadPoolExecutor

import pytest

import oldzip
from support import FIXTURES, SAMPLE, tree


@pytest.mark.parametrize("path", sorted(FIXTURES.rglob("*.zip")), ids=lambda path: path.name)
def test_every_fixture_reads(path):
    passwords = {"pkzip110-ex-password": b"Sesame1", "zipcrypto-cp437": b"caf\x82"}
    with oldzip.ZipFile(path) as archive:
        archive.setpassword(passwords.get(path.stem, b"sesame"))
        assert archive.testzip() is None
        for info in archive.infolist():
            if not info.is_dir():
                content = archive.read(info)
                assert len(content) == info.file_size
                assert zlib.crc32(content) == info.CRC or info.compress_type == 99


def test_zipfile_path_reads_old_methods():
    with oldzip.ZipFile(SAMPLE) as archive:
        for root in (zipfile.Path(archive), zipfile.Path(archive), oldzip.Path(SAMPLE)):
            assert (root / "DOCS" / "METHODS.TXT").read_text().startswith("THE THREE METHODS")
        assert isinstance(archive, oldzip.ZipFile)


def test_extraction_stays_inside_and_keeps_nothing_wrong(tmp_path, damaged):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        link = zipfile.ZipInfo("link")
        link.create_system, link.external_attr = 3, 0o120777 << 16
        archive.writestr(link, "..")
        for name in ("../up", "..\\back", "link/through", "planted/through"):
            archive.writestr(name, name)
    (tmp_path / "safe/out").mkdir(parents=True)
    (tmp_path / "safe/out/planted").symlink_to("..")
    oldzip.ZipFile(buffer).extractall(tmp_path / "safe/out")
    assert [path.name for path in (tmp_path / "safe").iterdir()] == ["out"]
    assert (tmp_path / "safe/out/up").read_text() == "../up"

    with pytest.raises(zipfile.BadZipFile, match="bad CRC"):
        oldzip.ZipFile(damaged).extractall(tmp_path / "rest")
    assert "empty" in tree(tmp_path / "rest")
    assert "stored.bin" not in tree(tmp_path / "rest")


def test_threads_share_one_file_object():
    archive = oldzip.ZipFile(io.BytesIO(SAMPLE.read_bytes()))
    infos = archive.infolist() * 200
    with ThreadPoolExecutor(4) as pool:
        crcs = list(pool.map(lambda info: zlib.crc32(archive.read(info)), infos))
    assert crcs == [info.CRC for info in infos]


def test_a_file_objects_own_exception_comes_through(ordinary):
    class Flaky(io.BytesIO):
        is_down = False

        def read(self, size=-1):
            if self.is_down:
                raise ConnectionResetError
            return super().read(size)

    file = Flaky(ordinary.read_bytes())
    archive = oldzip.ZipFile(file)
    file.is_down = True
    with pytest.raises(ConnectionResetError):
        archive.read("large.txt")
    with pytest.raises(ConnectionResetError):
        oldzip.ZipFile(file)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_damage_gives_the_right_bytes_or_an_ordinary_exception():
    expected = (zipfile.BadZipFile, NotImplementedError, RuntimeError)
    with oldzip.ZipFile(SAMPLE) as archive:
        sound = {archive.read(info) for info in archive.infolist()}
    choices, count = random.Random(1), 0
    for _ in range(1000):
        data = bytearray(SAMPLE.read_bytes())
        for _ in range(choices.randint(1, 6)):
            data[choices.randrange(len(data))] = choices.choice([0, 255, choices.randrange(256)])
        with contextlib.suppress(zipfile.BadZipFile), oldzip.ZipFile(io.BytesIO(data)) as archive:
            for info in archive.infolist():
                with contextlib.suppress(*expected):
                    assert archive.read(info) in sound
                    count += 1
    assert count > 1000
