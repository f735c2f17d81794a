"""Usage: train.py PROGRAM

Gives an instrumented oldzip a day's work, so that the compiler learns which code is hot. The
compiler takes code that never ran for cold, and optimises it less. So every job whose speed
matters must be here, and not only the decoders.

All archives are made on the spot. None is one that a benchmark measures.
"""

import hashlib
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = Path(sys.argv[1]).resolve()
PKZIP_METHODS = ["shrink", "reduce1", "reduce4", "implode", "deflate"]
OTHER_METHODS = ["store", "recurrence", "huffman", "lz78", "rle", "mespotine", "mespotine-bits"]
SECTOR = 512
rng = random.Random(1)


def oldzip(*arguments: str | Path, may_be_partial: bool = False) -> None:
    done = subprocess.run([PROGRAM, *arguments], capture_output=True, check=False)
    if done.returncode not in ((0, 1) if may_be_partial else (0,)):
        sys.exit(f"oldzip {arguments} exited with {done.returncode}: {done.stderr[-500:]!r}")


def dos_text(pattern: str) -> bytes:
    text = "".join(path.read_text(encoding="utf-8") for path in sorted(ROOT.glob(pattern)))
    return text.replace("\n", "\r\n").encode("ascii", errors="replace")


def runs() -> bytes:
    return b"".join(bytes([rng.randrange(16)]) * rng.choice((1, 1, 2, 40)) for _ in range(50_000))


# What old archives hold: manuals, source code, programs, and pictures with long runs.
CONTENT = {
    "MANUAL": dos_text("docs/*.md"),
    "SOURCE": dos_text("src/**/*.rs"),
    "PROGRAM": PROGRAM.read_bytes(),
    "RUNS": runs(),
}


def write_files(folder: Path, sizes: range, count: int) -> None:
    """Writes `count` files of each kind of content."""
    folder.mkdir()
    for kind, content in CONTENT.items():
        for number in range(count):
            size = min(rng.choice(sizes), len(content) // 2)
            start = rng.randrange(len(content) - size)
            (folder / f"{kind}.{number}").write_bytes(content[start : start + size])


def pack(archive: Path, method: str, *inputs: Path) -> Path:
    oldzip("create", archive, *inputs, "--junk-paths", "--force-method", "--method", method)
    return archive


def train_reading(work: Path) -> None:
    small, large, archives = work / "small", work / "large", work / "archives"
    write_files(small, range(20, 4_000), 100)
    write_files(large, range(10_000, 150_000), 8)
    archives.mkdir()
    for files in (small, large):
        for method in PKZIP_METHODS:
            archive = pack(archives / f"{files.name}-{method}.zip", method, files)
            for _ in range(10):
                oldzip("test", archive)
        for method in OTHER_METHODS:
            pack(archives / f"{files.name}-{method}.zip", method, files)
    # This method holds only ASCII.
    pack(archives / "chunk7.zip", "chunk7", *large.glob("RUNS*"), *large.glob("SOURCE*"))
    oldzip("create", work / "locked.zip", large, "--password", "secret")
    oldzip("test", work / "locked.zip", "--password", "secret")
    oldzip("extract", archives, "-d", work / "out", "--hash", "md5,sha1,sha256", "--format", "csv")
    oldzip("convert", archives / "large-implode.zip", work / "converted.zip")
    oldzip("verify", archives / "small-deflate.zip", small)
    sums = (f"{hashlib.md5(it.read_bytes()).hexdigest()}  {it.name}\n" for it in small.iterdir())
    (work / "small.md5").write_text("".join(sums))
    oldzip("verify", work / "small.md5", small)
    for _ in range(10):
        for style in ([], ["--verbose"], ["--format", "csv"], ["--format", "jsonl"]):
            oldzip("list", archives, *style)
            oldzip("list", archives / "small-shrink.zip", *style)
        # These have the kinds of Implode and the later methods that `create` does not write.
        oldzip("test", ROOT / "fixtures", "--password", "sesame", may_be_partial=True)


def somewhere(archive: bytes) -> int:
    """An offset in the data of the archive's members."""
    return rng.randrange(len(archive) // 4, len(archive) // 2)


def flip_bit(archive: bytes) -> bytes:
    at = somewhere(archive)
    return archive[:at] + bytes([archive[at] ^ 1 << rng.randrange(8)]) + archive[at + 1 :]


def replace_sector(archive: bytes, sector: bytes) -> bytes:
    at = somewhere(archive) // SECTOR * SECTOR
    return archive[:at] + sector + archive[at + SECTOR :]


DAMAGE: list[Callable[[bytes], bytes]] = [
    flip_bit,
    lambda archive: flip_bit(flip_bit(archive)),
    lambda archive: replace_sector(archive, bytes(SECTOR)),
    lambda archive: replace_sector(archive, rng.randbytes(SECTOR)),
    lambda archive: archive.replace(b"\r\n", b"\n"),
    lambda archive: archive.replace(b"\n", b"\r\n"),
    lambda archive: archive.decode("latin-1").encode(),
    lambda archive: rng.randbytes(2_000_000) + archive[: somewhere(archive) * 2],
]


def train_recovery(work: Path) -> None:
    files, broken, copy = work / "files", work / "broken.zip", work / "copy.zip"
    write_files(files, range(10_000, 40_000), 1)
    for method in [*PKZIP_METHODS, "store"]:
        sound = pack(work / f"{method}.zip", method, files).read_bytes()
        for damage in DAMAGE:
            broken.write_bytes(damage(sound))
            oldzip("recover", broken, "--budget", "16M", may_be_partial=True)
        for path in (broken, copy):
            path.write_bytes(replace_sector(sound, rng.randbytes(SECTOR)))
        oldzip("recover", broken, "--with", copy, "--budget", "16M", may_be_partial=True)


for train in (train_reading, train_recovery):
    with tempfile.TemporaryDirectory() as folder:
        train(Path(folder))
