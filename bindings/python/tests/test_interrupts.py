"""Decoding lets other threads run, and Ctrl-C stops it."""

import signal
import subprocess
import sys
import threading
import time

import pytest

import oldzip
from support import PROGRAM, tree, write_slow_archive


@pytest.fixture
def slow(tmp_path):
    return write_slow_archive(tmp_path / "slow.zip")


@pytest.mark.parametrize(
    "extract",
    [oldzip.extract, lambda path, folder: oldzip.ZipFile(path).extractall(folder)],
    ids=["command", "ZipFile"],
)
def test_ctrl_c_stops_an_extraction_and_leaves_no_file(extract, slow, tmp_path):
    out, is_over = tmp_path / "out", threading.Event()

    # If the GIL were held, this thread would get its turn only once the file was complete.
    def interrupt():
        while not (out.exists() or is_over.wait(0.005)):
            pass
        if not is_over.is_set():
            signal.raise_signal(signal.SIGINT)

    threading.Thread(target=interrupt).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            extract(slow, out)
    finally:
        is_over.set()
    assert tree(out) == {}


@pytest.mark.parametrize("decode", [lambda it: it.read("SLOW"), oldzip.ZipFile.testzip])
def test_ctrl_c_stops_reading(decode, slow):
    with slow.open("rb", buffering=0) as file:
        archive = oldzip.ZipFile(file)
        timer = threading.Timer(0.05, signal.raise_signal, [signal.SIGINT])
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            decode(archive)
        assert file.tell() < slow.stat().st_size / 2
        assert archive.open("SLOW").read(4) == bytes(4)


def test_the_program_cleans_up_and_dies_by_the_signal(slow, tmp_path):
    out = tmp_path / "out"
    with subprocess.Popen([PROGRAM, "extract", slow, "-d", out], stderr=subprocess.PIPE) as program:
        while not out.exists() and program.poll() is None:
            time.sleep(0.005)
        program.send_signal(signal.SIGINT)
        assert b"Traceback" not in program.communicate()[1]
    assert (program.returncode, tree(out)) == (-signal.SIGINT, {})


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_a_member_too_large_for_memory_is_a_memory_error(slow):
    script = """
import resource, sys, oldzip
resource.setrlimit(resource.RLIMIT_DATA, (200 << 20, 200 << 20))
try:
    oldzip.ZipFile(sys.argv[1]).read("SLOW")
except MemoryError:
    sys.exit(7)
"""
    assert subprocess.run([sys.executable, "-c", script, slow], check=False).returncode == 7
