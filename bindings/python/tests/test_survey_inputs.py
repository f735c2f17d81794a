"""What `survey` makes of disks, patterns and web addresses, on Dask's local threads."""

import functools
import hashlib
import http.server
import random
import threading
import zipfile

import pytest

import oldzip
from oldzip.dask import survey
from support import FIXTURES, SAMPLE, report, write_floppy


class Handler(http.server.SimpleHTTPRequestHandler):
    """It ignores Range, as its base class does, and hangs up in the middle of cut.zip."""

    def copyfile(self, source, outputfile):
        outputfile.write(source.read(1000 if self.path == "/cut.zip" else -1))

    def log_message(self, *arguments):
        pass


@pytest.fixture
def site(tmp_path):
    """The URL of `tmp_path`, on the loopback address."""
    handler = functools.partial(Handler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_a_large_file_from_a_server_that_ignores_range(site, tmp_path):
    with zipfile.ZipFile(tmp_path / "large.zip", "w") as archive:
        archive.writestr("NOISE", random.Random(1).randbytes(12 << 20))
    (tmp_path / "cut.zip").write_bytes(SAMPLE.read_bytes())
    urls = [f"{site}/{name}.zip" for name in ("large", "cut", "gone")]
    for recover in (False, True):
        frame = survey(urls, recover=recover)
        assert list(frame["archive"]) == urls
        assert list(frame["status"]) == ["ok", "failed", "failed"]
        assert frame["size"][0] == 12 << 20
        assert frame["detail"][2].startswith("FileNotFoundError")


def test_a_sound_disk_with_no_archives_is_no_failure(site, tmp_path):
    image = write_floppy(tmp_path / "disk.img")
    frame = survey([image, f"{site}/disk.img", tmp_path, SAMPLE], images=True)
    expected = report("test", "--images", image, SAMPLE)
    assert list(frame["name"]) == [row["name"] for row in expected]
    assert set(frame["status"]) == {"ok"}


def test_a_damaged_or_unmounted_disk_is_a_failure(tmp_path):
    cut, empty = tmp_path / "cut.img", tmp_path / "mount"
    cut.write_bytes(write_floppy(cut).read_bytes()[:3000])
    empty.mkdir()
    assert list(survey([cut, empty], images=True)["status"]) == ["failed", "failed"]


@pytest.mark.parametrize("only", [["README.TXT"], ["README.TXT", "TEXT.TXT", "NOWHERE"], ["NONE"]])
def test_a_pattern_fails_only_if_it_matches_in_no_archive(only):
    paths = [FIXTURES / "store.zip", SAMPLE, FIXTURES / "gone.zip"]
    expected = report("test", *paths, *(f"--only={pattern}" for pattern in only))
    assert list(survey(paths, only=only)["detail"]) == [row["detail"] for row in expected]


def test_a_second_run_keeps_every_other_word_of_a_detail(damaged, tmp_path):
    first = [record.detail for record in oldzip.recover(damaged, tmp_path / "out")]
    assert first[-1]
    assert first != [record.detail for record in oldzip.recover(damaged, tmp_path / "out")]
    assert list(survey([damaged], recover=True, directory=tmp_path / "out")["detail"]) == first


def test_a_pattern_that_reads_like_a_detail_is_left_alone():
    pattern = "A; already there; B"
    assert pattern in survey([SAMPLE], only=pattern)["detail"][0]


@pytest.mark.parametrize("recover", [False, True], ids=["test", "recover"])
@pytest.mark.parametrize("hashes", ["md5", "sha1", ["sha256", "md5", "sha1"]], ids=str)
def test_hashes(hashes, recover):
    frame = survey([SAMPLE, SAMPLE], recover=recover, hash=hashes)
    with oldzip.ZipFile(SAMPLE) as archive:
        contents = [archive.read(name) for name in frame["name"] if not name.endswith("/")]
    assert contents
    for name in ("md5", "sha1", "sha256"):
        expected = [hashlib.new(name, content).hexdigest() for content in contents]
        assert list(frame[name].dropna()) == (expected if name in hashes else [])
    assert list(frame.columns[-2:]) == ["md5", "sha1"]
