"""Measures the installed `oldzip.ZipFile` beside `zipfile`: speed, two threads, and memory."""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import oldzip

ROUNDS = 5
MEGABYTE = 1 << 20
LARGE_MEMBER = 2048 * MEGABYTE


def read_all(opener: Callable[[Path], zipfile.ZipFile], path: Path, threads: int) -> None:
    with opener(path) as archive, ThreadPoolExecutor(threads) as pool:
        members = archive.infolist()
        # The threads take turns at one iterator, so that none is left with all the large members.
        shares = [iter(members)] * threads
        total = sum(pool.map(lambda share: sum(len(archive.read(it)) for it in share), shares))
        assert total == sum(member.file_size for member in members)


def speed(path: Path) -> None:
    runs = {
        "zipfile": (zipfile.ZipFile, 1),
        "oldzip": (oldzip.ZipFile, 1),
        "oldzip, two threads": (oldzip.ZipFile, 2),
    }
    wall = dict.fromkeys(runs, float("inf"))
    processor = dict(wall)
    for _ in range(ROUNDS):
        for name, (opener, threads) in runs.items():
            started = time.perf_counter(), time.process_time()
            read_all(opener, path, threads)
            wall[name] = min(wall[name], time.perf_counter() - started[0])
            processor[name] = min(processor[name], time.process_time() - started[1])

    with zipfile.ZipFile(path) as archive:
        sizes = [member.file_size for member in archive.infolist()]
    print(f"{len(sizes):,} members, {sum(sizes) / 1e6:,.0f} MB; the best of {ROUNDS} rounds")
    for name in runs:
        print(f"{name:20} {wall[name]:6.3f} s, {processor[name]:6.3f} s of CPU")
    print(f"oldzip is {wall['zipfile'] / wall['oldzip']:.2f} times as fast as zipfile")
    print(f"two threads are {wall['oldzip'] / wall['oldzip, two threads']:.2f} times one")


def stream(path: Path) -> None:
    """Runs in a process of its own, whose peak memory is then that of this alone."""
    with oldzip.ZipFile(path) as archive, archive.open("LARGE") as member:
        assert sum(map(len, iter(lambda: member.read(MEGABYTE), b""))) == LARGE_MEMBER
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak *= 1 if sys.platform == "darwin" else 1024
    print(f"a 2 GB member streams in {peak / 1e6:.0f} MB, Python included")


def memory() -> None:
    block = b"".join(b"line %d of a block\n" % line for line in range(MEGABYTE // 16))[:MEGABYTE]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.zip")
        with (
            zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
            archive.open("LARGE", "w", force_zip64=True) as member,
        ):
            for _ in range(LARGE_MEMBER // MEGABYTE):
                member.write(block)
        subprocess.run([sys.executable, __file__, "--stream", path], check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archive", type=Path, help="an archive of Deflate members")
    parser.add_argument("--stream", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.stream:
        stream(arguments.archive)
    else:
        # A child starts from its parent's peak memory, which is still small now.
        memory()
        speed(arguments.archive)


if __name__ == "__main__":
    main()
