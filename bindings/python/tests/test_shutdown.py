"""The package is in use while the interpreter shuts down."""

import subprocess
import sys

import pytest

from support import write_slow_archive

DAEMONS = """
import io, sys, threading, time, oldzip
path, slow, folder = sys.argv[1:]

class Sleepy(io.FileIO):
    def read(self, size=-1):
        time.sleep(0.001)
        return super().read(size)

class Late:
    '''Keeps the process alive for long enough that each thread wakes up.'''
    def __del__(self, sleep=time.sleep):
        sleep(0.2)

def repeat():
    started.release()
    while True:
        {use}

started, sys.late = threading.Semaphore(0), Late()
for _ in range(2):
    threading.Thread(target=repeat, daemon=True).start()
    started.acquire()
time.sleep(0.1)
"""

FINALIZER = """
import io, os, sys, oldzip
path, damaged, folder = sys.argv[1:]

class Late:
    def __del__(self):
        assert sys.is_finalizing()
        for archive in (oldzip.ZipFile(path), oldzip.ZipFile(io.FileIO(path))):
            assert len(archive.read("large.txt")) == archive.getinfo("large.txt").file_size
            assert archive.read("stored.bin") == b"sound bytes"
            archive.extractall(folder)
        assert oldzip.ZipFile(damaged).testzip() == "stored.bin"
        assert not oldzip.is_zipfile(folder)
        assert oldzip.test(damaged)[-1].status == "failed"
        try:
            oldzip.test(path, password_file=folder + "/gone")
        except FileNotFoundError:
            os.write(1, b"done")

# A cycle is collected at shutdown, before the modules are emptied.
late = Late()
late.cycle = late
del late
"""


def run(script, *arguments):
    command = [sys.executable, "-c", script, *arguments]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    return ended.returncode, ended.stdout, ended.stderr


@pytest.mark.parametrize(
    "use",
    [
        "oldzip.ZipFile(Sleepy(path)).read('large.txt')",
        "oldzip.ZipFile(Sleepy(path)).extractall(folder)",
        "oldzip.ZipFile(path).extract('stored.bin', folder)",
        "oldzip.ZipFile(slow).testzip()",
        "oldzip.test(slow)",
    ],
)
def test_daemon_threads_end_quietly(use, ordinary, tmp_path):
    slow = write_slow_archive(tmp_path / "slow.zip")
    assert run(DAEMONS.format(use=use), ordinary, slow, tmp_path / "out") == (0, "", "")


def test_a_finalizer_can_read(ordinary, damaged, tmp_path):
    script = "import gc; gc.set_threshold(10**9)" + FINALIZER
    assert run(script, ordinary, damaged, tmp_path / "out") == (0, "done", "")
