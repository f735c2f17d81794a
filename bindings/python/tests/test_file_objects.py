"""File objects that raise, that read their own archive, or that refer back to it."""

import errno
import gc
import io
import itertools
import random
import signal
import sys
import threading
import weakref
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import oldzip
from oldzip import _native
from support import TEXT, tree

CONTENT = {
    "tiny": b"a few bytes",
    "text": TEXT,
    "large": random.Random(1).randbytes(1_100_000),
}


@pytest.fixture(scope="module")
def data():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in CONTENT.items():
            archive.writestr(name, content)
    return buffer.getvalue()


class Hooked(io.BytesIO):
    """Calls `hook` once, at the end of the call of `read`, `seek` or `tell` that is due."""

    calls_left = 0
    hook = None

    def after(self, calls, hook):
        self.calls_left, self.hook = calls, hook
        return self

    def counted(self, result):
        self.calls_left -= 1
        if self.calls_left == 0:
            self.hook()
        return result

    def read(self, size=-1):
        return self.counted(super().read(size))

    def seek(self, *arguments):
        return self.counted(super().seek(*arguments))

    def tell(self):
        return self.counted(super().tell())


def raising(error):
    def hook():
        raise error

    return hook


USES = {
    "read": lambda archive, _: [archive.read(name) for name in CONTENT],
    "lines": lambda archive, _: list(archive.open("large")),
    "testzip": lambda archive, _: archive.testzip(),
    "extract": lambda archive, folder: archive.extract("text", folder),
    "extractall": lambda archive, folder: archive.extractall(folder),
}
ERRORS = [
    KeyboardInterrupt(),
    SystemExit(3),
    MemoryError(),
    OSError(errno.EIO, "bad sector"),
    InterruptedError(errno.EINTR, "interrupted"),
    EOFError(),
    zipfile.BadZipFile("of the archive around this one"),
]


@pytest.mark.parametrize("error", ERRORS, ids=lambda error: type(error).__name__)
@pytest.mark.parametrize("use", USES)
def test_an_exception_at_any_call_comes_out_as_itself(data, tmp_path, use, error):
    for call in itertools.count(1):
        file, raised = Hooked(data).after(call, raising(error)), None
        try:
            USES[use](oldzip.ZipFile(file), tmp_path)
        except BaseException as caught:
            raised = caught
        assert tree(tmp_path).items() <= CONTENT.items()
        if file.calls_left > 0:
            break
        assert raised is error, call
        assert file.calls_left == 0, "the file object was used after it had raised"
    assert raised is None
    assert call > 5


@pytest.mark.parametrize("read", [lambda it: it.read(300_000), lambda it: it.readline()])
def test_trying_a_failed_read_again_leaves_no_gap(data, read):
    file, pieces, failures = Hooked(data), [], 0
    with oldzip.ZipFile(file).open("large") as member:
        while not pieces or pieces[-1]:
            file.after(1, raising(TimeoutError))
            try:
                pieces.append(read(member))
            except TimeoutError:
                failures += 1
                pieces.append(read(member))
    assert failures > 2
    assert b"".join(pieces) == CONTENT["large"]


@pytest.mark.parametrize("reopens", [False, True], ids=["same ZipFile", "another ZipFile"])
@pytest.mark.parametrize("use", USES)
def test_a_file_object_may_read_its_own_archive_at_any_call(data, tmp_path, use, reopens):
    file = Hooked(data)
    archive = oldzip.ZipFile(file)
    expected = USES[use](archive, tmp_path)
    inner = []

    def read_all():
        reader = oldzip.ZipFile(file) if reopens else archive
        inner.append({name: reader.read(name) for name in CONTENT})

    for call in itertools.count(1):
        file.after(call, read_all)
        assert USES[use](archive, tmp_path) == expected
        if file.calls_left > 0:
            break
        assert inner.pop() == CONTENT
    assert call > 2
    assert tree(tmp_path).items() <= CONTENT.items()


def test_a_signal_handler_may_read_between_a_seek_and_its_read(data):
    file, inner = Hooked(data), []
    archive = oldzip.ZipFile(file)
    before = signal.signal(signal.SIGINT, lambda *_: inner.append(archive.read("large")))
    try:
        file.after(1, lambda: signal.raise_signal(signal.SIGINT))
        assert archive.read("text") == TEXT
    finally:
        signal.signal(signal.SIGINT, before)
    assert inner == [CONTENT["large"]]


def test_only_the_callers_thread_uses_the_file_object(data, tmp_path):
    """Some, such as SQLite's blobs, refuse any other."""
    threads = set()

    class Watched(io.BytesIO):
        def read(self, size=-1):
            threads.add(threading.get_ident())
            return super().read(size)

    for use in USES.values():
        use(oldzip.ZipFile(Watched(data)), tmp_path)
    assert threads == {threading.get_ident()}


def test_one_threads_exception_reaches_no_other(data):
    local = threading.local()

    class Choosy(io.BytesIO):
        def read(self, size=-1):
            if getattr(local, "fails", False):
                raise TimeoutError
            return super().read(size)

    def read(number):
        local.fails = number % 2
        try:
            return archive.read("large") == CONTENT["large"]
        except TimeoutError:
            return None

    archive = oldzip.ZipFile(Choosy(data))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(read, range(20))) == [True, None] * 10


@pytest.mark.parametrize("size", [100, 20_000])
@pytest.mark.parametrize(
    "read", [oldzip.ZipFile.read, lambda archive, name: b"".join(archive.open(name))]
)
def test_members_in_order_are_read_without_seeking_back(read, size):
    """Each such seek makes a gzip file, or a member of another archive, start again."""
    steps_back = []

    class Tape(io.BytesIO):
        def seek(self, *arguments):
            before, after = self.tell(), super().seek(*arguments)
            if after < before:
                steps_back.append(after)
            return after

    file = Tape()
    contents = {str(number): random.Random(number).randbytes(size) for number in range(500)}
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    archive = oldzip.ZipFile(file)
    steps_back.clear()
    assert {name: read(archive, name) for name in contents} == contents
    assert steps_back in ([], [0])


@pytest.mark.parametrize("size", [1000, 20_000])
@pytest.mark.parametrize("use", ["read", "open", "extract"])
def test_a_bad_sector_costs_only_its_own_member(tmp_path, use, size):
    class Floppy(io.BytesIO):
        def read(self, size=-1):
            if self.tell() <= bad < self.tell() + size:
                raise OSError(errno.EIO, "bad sector")
            return super().read(size)

    file, content = Floppy(), random.Random(1).randbytes(size)
    with zipfile.ZipFile(file, "w") as archive:
        for number in range(100):
            archive.writestr(str(number), content)
        bad = archive.getinfo("3").header_offset + 100
    archive = oldzip.ZipFile(file)
    read = {
        "read": archive.read,
        "open": lambda name: archive.open(name).read(),
        "extract": lambda name: Path(archive.extract(name, tmp_path)).read_bytes(),
    }[use]
    assert [read(name) for name in "0124"] == [content] * 4
    with pytest.raises(OSError, match="bad sector"):
        read("3")


def test_a_rewritten_file_is_read_afresh():
    file, archives = io.BytesIO(), []
    for content in (b"short", TEXT[:20_000], TEXT[5:20_100]):
        with zipfile.ZipFile(file, "w") as archive:
            archive.writestr("text", content)
        archives.append(oldzip.ZipFile(file))
        assert archives[-1].read("text") == content
        file.truncate(file.seek(0))


@pytest.mark.skipif(sys.platform != "linux", reason="threads are counted in /proc")
def test_a_job_does_not_run_before_python_drives_it(data):
    """Ctrl-C may come in between, and then nothing would stop it."""
    threads = Path("/proc/self/task")
    before = set(threads.iterdir())
    job = _native.Archive.from_file_object(len(data), "cp437")
    assert set(threads.iterdir()) <= before
    job.stop()


def test_short_reads_and_a_file_that_shrinks(data):
    class Trickle(io.BytesIO):
        def read(self, size=-1):
            return bytearray(super().read(min(size, 999)))

    file = Trickle(data)
    archive = oldzip.ZipFile(file)
    assert {name: archive.read(name) for name in CONTENT} == CONTENT
    file.truncate(200)
    for name in ("text", "large"):
        with pytest.raises(zipfile.BadZipFile):
            archive.read(name)


@pytest.mark.parametrize("kept", [lambda it: it, lambda it: it.open("large"), oldzip.Path])
def test_a_cycle_through_the_file_object_is_collected(data, kept):
    file = Hooked(data)
    file.owner = kept(oldzip.ZipFile(file))
    alive = weakref.ref(file)
    del file
    gc.collect()
    assert alive() is None


def test_closing_lets_go_of_the_file_object(data):
    file = Hooked(data)
    with oldzip.ZipFile(file) as archive, archive.open("large") as member:
        member.read(1)
    alive = weakref.ref(file)
    del file
    assert alive() is None
