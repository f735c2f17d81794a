import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypedDict, final, type_check_only

__all__ = ["VERSION", "Archive", "Stream", "main", "run"]

VERSION: str

@final
class Stream:
    def read(self, size: int) -> bytes: ...

@final
class Archive:
    def __new__(
        cls, input: str | tuple[int, Callable[[int, int], bytes]], encoding: str
    ) -> Archive: ...
    def damage(self) -> list[str]: ...
    def comment(self) -> bytes: ...
    def infos(self) -> list[dict[str, Any]]: ...
    def read_small(self, index: int, password: bytes | None) -> bytes | None: ...
    def open(self, index: int, password: bytes | None) -> Stream: ...
    def extract(
        self, members: list[tuple[int, str]], folder: str | os.PathLike[str], password: bytes | None
    ) -> list[Path | None]: ...

@type_check_only
class Transcript(TypedDict):
    report: bytes
    messages: list[str]
    problems: list[str]
    succeeded: bool
    unrecorded: BaseException | None

def main(arguments: list[str]) -> int: ...
def run(arguments: list[str]) -> Transcript: ...
