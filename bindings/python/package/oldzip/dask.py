"""Surveys or recovers many archives on a Dask cluster. It needs `pip install 'oldzip[dask]'`."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import itertools
import os
import tempfile
import typing
import uuid
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import dask.base
import pandas as pd
from dask.delayed import delayed
from distributed import Client, KilledWorker, as_completed, get_client

from . import _commands
from ._fetching import is_remote, is_url, local_file, parts_of
from ._options import Paths, StrPath, SurveyOptions, texts
from ._records import MemberRecord, RecoverRecord, _Record

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["survey"]

# Old archives are small, and a task costs the scheduler about as much as one of them.
_LARGEST_BATCH = 32
_WANTED_BATCHES = 256
# These name one archive's own files, or other inputs.
_NOT_FOR_MANY = frozenset({"disks", "files_from", "map", "rebuild"})


class _Input(NamedTuple):
    # As the caller wrote it, which is how its rows name it.
    name: str
    # A URL, or a path that does not depend on the worker's current folder.
    location: str
    # Where its members go, if they are wanted.
    directory: str | None


@dataclasses.dataclass(frozen=True)
class _Work:
    """What a worker does with each input."""

    command: str
    record: type[_Record]
    options: Mapping[str, object] = dataclasses.field(repr=False)
    storage_options: Mapping[str, Any] = dataclasses.field(repr=False)

    def __call__(self, batch: Sequence[_Input]) -> list[list[_Record]]:
        return [self._rows(each) for each in batch]

    def failure(self, name: str, detail: str) -> _Record:
        blank: dict[str, Any] = {field.name: None for field in dataclasses.fields(self.record)}
        blank.update(archive=name, status="failed", detail=detail)
        return self.record(**blank)

    def check_options(self) -> None:
        """Raises for a wrong option, which would otherwise fail every archive."""
        # A file that an option names may exist only on the workers.
        with tempfile.NamedTemporaryFile() as empty, contextlib.suppress(OSError):
            _commands.run(self.command, self.record, [empty.name], self.options)

    def _rows(self, each: _Input) -> list[_Record]:
        try:
            with local_file(each.location, self.storage_options) as path:
                options = {**self.options, **self._as_one_of_many(each, path)}
                rows = _commands.run(self.command, self.record, [path], options)
        except Exception as error:  # Each file system has exceptions of its own.
            return [self.failure(each.name, f"{type(error).__name__}: {error}")]
        if is_remote(each.location):
            rows = [_without_date_of(path, row) for row in rows]
        return _commands.renamed(rows, path, each.name)

    def _as_one_of_many(self, each: _Input, path: str) -> dict[str, object]:
        """The options that keep an input's rows from depending on its being run alone, or twice."""
        if self.command == "recover":
            return {"directory": each.directory, "as_first_run": True}
        # A disk that is not mounted is an empty folder, and must not pass for a sound one.
        if Path(path).is_dir() and not any(Path(path).iterdir()):
            return {}
        # With a list of inputs, even an empty one, it is no failure that they hold no archives.
        return {"files_from": os.devnull}


def survey(
    paths: Paths,
    *,
    recover: bool = False,
    directory: StrPath | None = None,
    client: Client | None = None,
    storage_options: Mapping[str, Any] | None = None,
    **options: Unpack[SurveyOptions],
) -> pd.DataFrame:
    """The rows of `oldzip.test`, or of `oldzip.recover`, for each path or fsspec URL in order.

    The work runs on `client`, or else the current one, or else Dask's local threads. An archive
    that cannot be fetched or read, or that ends its worker, is a row with the status "failed".
    With `recover`, members go below `directory`, which the workers must share. Several
    inputs each get a folder there, such as `GAME.ZIP.d`.

    An empty folder fails, as it may be a disk that is not mounted. A folder or sound image that
    merely holds no archives has no rows, but fails with `recover`. A pattern in `only` fails only
    if it matches in none of the inputs. `jobs` is 1 unless it is given.

    A URL is copied whole to the worker's temporary folder. A task may run twice if its worker
    dies, so `detail` never says that a file was already there.
    """
    if unfit := _NOT_FOR_MANY.intersection(options):
        raise TypeError(f"survey() does not take {', '.join(sorted(unfit))}")
    if directory is not None and not recover:
        raise ValueError("directory needs recover=True")
    # The cluster supplies the parallelism. An iterator could be sent to only one worker.
    settled = {"jobs": 1} | {
        name: list(value) if isinstance(value, Iterator) else value
        for name, value in options.items()
    }
    command, record = ("recover", RecoverRecord) if recover else ("test", MemberRecord)
    work = _Work(command, record, settled, storage_options or {})
    work.check_options()

    inputs = _inputs(list(texts(paths)), directory)
    size = max(1, min(len(inputs) // _WANTED_BATCHES, _LARGEST_BATCH))
    batches = [inputs[start : start + size] for start in range(0, len(inputs), size)]
    client = client or _current_client()
    results = _on_cluster(client, work, batches) if client else _on_threads(work, batches)
    each_input = [rows for batch in results for rows in batch]
    if settled.get("only"):
        return _frame(record, _with_patterns_settled(each_input))
    return _frame(record, [row for rows in each_input for row in rows])


def _current_client() -> Client | None:
    try:
        return get_client()
    except ValueError:
        return None


def _key() -> str:
    """A name by which a task is known in the cluster's logs."""
    return f"oldzip-survey-{uuid.uuid4()}"


def _on_threads(work: _Work, batches: list[list[_Input]]) -> Sequence[list[list[_Record]]]:
    tasks = [delayed(functools.partial(work, it))(dask_key_name=_key()) for it in batches]
    return list(dask.base.compute(*tasks))  # type: ignore[no-untyped-call]


def _on_cluster(
    client: Client, work: _Work, batches: list[list[_Input]]
) -> Sequence[list[list[_Record]]]:
    def submit(batch: list[_Input]) -> Any:
        return client.submit(functools.partial(work, batch), key=_key())

    numbers = {submit(batch): number for number, batch in enumerate(batches)}
    # Each result is fetched at once, as it would be lost with its worker.
    done: dict[int, list[list[_Record]]] = {}
    for future in as_completed(numbers, loop=client.loop):  # type: ignore[no-untyped-call]
        with contextlib.suppress(KilledWorker):
            done[numbers.pop(future)] = future.result()

    # Dask blames every task that a dying worker had. Running alone shows which was the cause.
    def alone(each: _Input) -> list[_Record]:
        try:
            rows: list[_Record] = submit([each]).result()[0]
        except KilledWorker:
            return [work.failure(each.name, "its worker died each time that it was tried")]
        return rows

    return [done.get(number) or list(map(alone, it)) for number, it in enumerate(batches)]


def _inputs(names: list[str], directory: StrPath | None) -> list[_Input]:
    locations = [name if is_url(name) else os.path.abspath(name) for name in names]  # noqa: PTH100
    if directory is None:
        return [
            _Input(name, location, None) for name, location in zip(names, locations, strict=True)
        ]
    folders = (str(Path(directory, folder).absolute()) for folder in _mirror(locations))
    return [_Input(*each) for each in zip(names, locations, folders, strict=True)]


def _mirror(locations: list[str]) -> Iterator[str]:
    """Each input's folder, as the program lays them out: `GAME.ZIP.d`, in a tree like theirs."""
    if len(locations) == 1:
        yield ""
        return
    paths = [parts_of(location) for location in locations]
    levels = zip(*(parts[:-1] for parts in paths), strict=False)
    shared = len(list(itertools.takewhile(lambda names: len(set(names)) == 1, levels)))
    taken: set[str] = set()
    for parts in paths:
        name, number = "/".join(parts[shared:]), 1
        folder = f"{name}.d"
        while folder.casefold() in taken:
            number += 1
            folder = f"{name}~{number}.d"
        taken.add(folder.casefold())
        yield folder


def _without_date_of(copy: str, row: _Record) -> _Record:
    """The row of a fetched file itself would have the time at which it was fetched."""
    is_own = row.archive == copy and row.name is None
    return dataclasses.replace(row, modified=None) if is_own else row


def _with_patterns_settled(results: list[list[_Record]]) -> list[_Record]:
    """A pattern fails, once and at the end, only if it matches in none of the inputs.

    Each input has a row with no `archive` for each pattern that matches nothing in it.
    """
    unmatched = dict.fromkeys(row for rows in results for row in rows if row.archive is None)
    for rows in results:
        if any(row.name is not None for row in rows):
            own = {row for row in rows if row.archive is None}
            unmatched = {row: None for row in unmatched if row in own}
    return [*(row for rows in results for row in rows if row.archive is not None), *unmatched]


def _frame(record: type[_Record], rows: list[_Record]) -> pd.DataFrame:
    """Columns whose types hold None, and do not depend on which rows there are."""
    dtypes: dict[object, Any] = {
        int: pd.UInt64Dtype(),
        str: pd.StringDtype("python"),
    }
    columns = {}
    for name, annotation in typing.get_type_hints(record).items():
        dtype = dtypes.get((typing.get_args(annotation) or [annotation])[0], object)
        columns[name] = pd.Series([getattr(row, name) for row in rows], dtype=dtype)
    return pd.DataFrame(columns)
