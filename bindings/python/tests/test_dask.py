"""Surveys on a cluster of two worker processes, which listens on the loopback address only."""

import os
import shutil
import signal
import zipfile
from pathlib import Path

import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster

from oldzip.dask import survey
from support import FIXTURES, SAMPLE, report, tree


@pytest.fixture
def client():
    """A new cluster for each test, so that none depends on a killed worker coming back."""
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def paths(tmp_path, damaged):
    folder = tmp_path / "in"
    shutil.copytree(FIXTURES / "golden", folder / "golden")
    shutil.copy(damaged, folder)
    (folder / "cut.zip").write_bytes(SAMPLE.read_bytes()[:1000])
    (folder / "junk.zip").write_bytes(b"junk")
    return [*sorted(map(str, folder.rglob("*.zip"))), str(folder / "gone.zip")]


def rows(frame, like):
    records = frame[list(like[0])].to_dict("records")
    return [{k: None if v is pd.NA else v for k, v in record.items()} for record in records]


def killer(marker=None):
    """An option's value that kills the worker using it: the first time, or with no marker always.

    It is made here so that it is sent to the workers whole.
    """
    parent = os.getpid()

    class Killer:
        def __fspath__(self):
            if os.getpid() != parent and is_due():
                os.kill(os.getpid(), signal.SIGKILL)
            return "unused password"

    def is_due():
        if marker is None:
            return True
        # Each use leaves a mark, and the sixth is fatal.
        with Path(marker).open("ab", buffering=0) as marks:
            marks.write(b".")
            return marks.tell() == 6

    return Killer()


def test_rows_equal_the_programs(client, paths):
    expected = report("test", *paths, "--hash=sha256")
    frame = survey(paths, client=client, hash="sha256")
    assert rows(frame, expected) == expected
    assert set(frame["status"]) == {"ok", "failed"}
    assert frame["size"].dtype == "UInt64"
    assert frame.equals(survey(paths, hash="sha256"))


@pytest.mark.parametrize("recover", [False, True], ids=["test", "recover"])
def test_rows_equal_the_programs_when_a_worker_is_killed(client, paths, tmp_path, recover):
    out = tmp_path / "out"
    expected = []
    for path in paths:
        folder = out / f"{Path(path).relative_to(tmp_path / 'in')}.d"
        expected += report("recover", path, "-d", folder) if recover else report("test", path)
    files = tree(out)
    shutil.rmtree(out, ignore_errors=True)

    client.wait_for_workers(2)
    before = set(client.run(os.getpid).values())
    frame = survey(
        paths,
        recover=recover,
        directory=out if recover else None,
        client=client,
        password=killer(tmp_path / "marks"),
    )
    assert rows(frame, expected) == expected
    assert tree(out) == files
    assert not all(map(psutil.pid_exists, before))


def test_an_archive_that_always_kills_its_worker_is_a_row(client):
    client.cluster.scheduler.allowed_failures = 0
    frame = survey([SAMPLE], client=client, password=killer())
    assert list(frame["status"]) == ["failed"]
    assert "worker died" in frame["detail"][0]


def test_a_task_that_runs_twice_gives_the_same_rows(paths, tmp_path):
    first, second = (survey(paths, recover=True, directory=tmp_path / "out") for _ in range(2))
    assert first.to_dict("records") == second.to_dict("records")


def test_urls(client, tmp_path):
    with zipfile.ZipFile(tmp_path / "outer.zip", "w") as outer:
        outer.write(SAMPLE, "inner/OLD.ZIP")
    urls = [f"zip://inner/OLD.ZIP::file://{tmp_path}/outer.zip", SAMPLE.as_uri()]
    bad = ["unheard-of://x.zip", f"zip://gone::file://{tmp_path}/outer.zip"]
    frame = survey(urls + bad, client=client)
    expected = [row | {"archive": url} for url in urls for row in report("test", SAMPLE)]
    assert rows(frame, expected)[:10] == expected
    assert list(frame[frame["status"] == "failed"]["archive"]) == bad

    survey(urls + urls, recover=True, directory=tmp_path / "out", client=client)
    assert len(list((tmp_path / "out").rglob("README.TXT"))) == 4


def test_a_wrong_call_raises_and_no_paths_give_no_rows():
    with pytest.raises(TypeError, match="--budget"):
        survey([SAMPLE], budget=1)
    with pytest.raises(TypeError, match="rebuild"):
        survey([SAMPLE], recover=True, rebuild="new.zip")
    assert survey([]).dtypes.equals(survey([SAMPLE]).dtypes)
