"""Prints the licences of the other people's code that is compiled into a release."""

import json
import subprocess
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# The folder of each package that is released, and the targets that it is built for.
BUILDS = {
    ".": ["x86_64-unknown-linux-musl", "x86_64-pc-windows-gnu"],
    "bindings/python": ["x86_64-unknown-linux-gnu"],
    "bindings/web": ["wasm32-unknown-unknown"],
}
# Debian's packages of the C libraries in the Linux and the Windows program.
C_LIBRARIES = ["musl", "mingw-w64-common"]
LICENCE_FILES = ("LICEN", "COPYING", "COPYRIGHT", "NOTICE", "UNLICENSE")
HEADING = """\
oldzip is built with Rust's standard library (MIT or Apache-2.0, copyright The Rust Project
Contributors) and with the code named below. No one file of a release holds all of it."""


@dataclass(frozen=True, order=True)
class Crate:
    name: str
    version: str
    licence: str
    authors: str
    folder: Path

    def notices(self) -> list[str]:
        """The crate's licence files, or what its manifest says if it has none."""
        files = sorted([*self.folder.glob("*"), *self.folder.glob("*/*")])
        texts = [
            path.read_text(encoding="utf-8", errors="replace").strip()
            for path in files
            if path.name.upper().startswith(LICENCE_FILES) and path.is_file()
        ]
        return texts or [f"Licence: {self.licence}. Authors: {self.authors or 'not stated'}."]


def cargo(package: str, *arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments, "--locked"], cwd=ROOT / package, text=True)


def linked_crates(package: str, targets: list[str]) -> set[Crate]:
    tree = cargo(
        package,
        *("tree", "--edges=normal,no-proc-macro", "--prefix=none"),
        *(f"--target={target}" for target in targets),
    )
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    return {
        Crate(
            crate["name"],
            crate["version"],
            crate["license"],
            ", ".join(crate["authors"]),
            Path(crate["manifest_path"]).parent,
        )
        for crate in json.loads(cargo(package, "metadata", "--format-version=1"))["packages"]
        # Our own crates have no source to be fetched from.
        if crate["source"] and (crate["name"], f"v{crate['version']}") in linked
    }


def main() -> None:
    crates = {crate for build in BUILDS.items() for crate in linked_crates(*build)}
    users_of: defaultdict[str, list[str]] = defaultdict(list)
    for crate in sorted(crates):
        for text in crate.notices():
            users_of[text].append(f"{crate.name} {crate.version} ({crate.licence})")
    for library in C_LIBRARIES:
        path = Path("/usr/share/doc", library, "copyright")
        if path.exists():
            users_of[path.read_text(encoding="utf-8").strip()].append(library)
        else:
            print(f"SKIPPED: the notice of {library}, as {path} is missing", file=sys.stderr)

    print(HEADING)
    for text, users in users_of.items():
        print("", "=" * 80, *users, "-" * 80, text, sep="\n")


main()
