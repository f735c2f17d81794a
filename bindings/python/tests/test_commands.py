"""The commands as functions, and the program in the wheel."""

import dataclasses
import hashlib
import logging
import os
import pickle
import re
import shutil
import signal
import subprocess
import typing
import zipfile

import pandas as pd
import pytest

import oldzip
from oldzip import _options
from support import FIXTURES, PROGRAM, SAMPLE, report, tree


def assert_same_rows(records, rows):
    assert rows
    assert len(records) == len(rows)
    for record, row in zip(records, rows, strict=True):
        fields = dataclasses.asdict(record)
        assert fields == dict.fromkeys(fields) | row
        for name, annotation in typing.get_type_hints(type(record)).items():
            kinds = [
                typing.get_origin(it) or it for it in typing.get_args(annotation) or [annotation]
            ]
            assert type(getattr(record, name)) in kinds, name
    assert pickle.loads(pickle.dumps(records)) == records
    assert list(pd.DataFrame(records)["status"]) == [row["status"] for row in rows]


def test_info_gives_the_programs_rows(damaged):
    paths = [SAMPLE, FIXTURES / "foreign", damaged, "gone.zip"]
    records = oldzip.info(paths, hash=["md5", "sha1"])
    assert_same_rows(records, report("info", "--hash=md5,sha1", *paths))
    assert records[0].md5 == hashlib.md5(SAMPLE.read_bytes()).hexdigest()
    assert records[0].description


def test_test_gives_the_programs_rows(damaged):
    paths = [FIXTURES / "foreign", damaged, __file__, "gone.zip"]
    records = oldzip.test(paths, hash="sha256", password=["-wrong", b"sesame"], exclude="large*")
    flags = ["--hash=sha256", "-Psesame", "--exclude=large*"]
    assert_same_rows(records, report("test", *paths, *flags))
    assert {record.status for record in records} == {"ok", "failed"}


def test_extract_gives_the_programs_rows_and_files(tmp_path):
    out = tmp_path / "out"
    records, files = oldzip.extract(SAMPLE, out, lowercase=True, text=True), tree(out)
    shutil.rmtree(out)
    assert_same_rows(records, report("extract", SAMPLE, "-d", out, "-L", "--text"))
    assert files == tree(out)


def test_recover_takes_a_path_or_bytes(damaged, tmp_path):
    records = oldzip.recover(damaged)
    assert_same_rows(records, report("recover", damaged))
    assert records[-1].condition == "repaired"
    from_bytes = oldzip.recover(damaged.read_bytes())
    assert from_bytes == [dataclasses.replace(record, archive="-") for record in records]

    oldzip.recover(bytearray(damaged.read_bytes()), tmp_path / "out", rebuild=tmp_path / "new.zip")
    assert (tmp_path / "out/stored.bin").read_bytes() == b"sound bytes"
    assert zipfile.ZipFile(tmp_path / "new.zip").read("stored.bin") == b"sound bytes"
    assert [record.status for record in oldzip.recover(b"no archive")] == ["failed"]


def test_recover_hashes_sound_members(damaged):
    records = oldzip.recover(damaged, hash="sha256", disk_paths=True)
    assert records[-1].sha256 == hashlib.sha256(b"sound bytes").hexdigest()


def test_verify_gives_the_programs_rows(tmp_path):
    oldzip.extract(SAMPLE, tmp_path, exclude="*.diz")
    (tmp_path / "README.TXT").rename(tmp_path / "FILE0001.CHK")
    records = oldzip.verify(SAMPLE, tmp_path)
    assert_same_rows(records, report("verify", SAMPLE, tmp_path))
    assert {"ok", "renamed", "missing"} <= {record.status for record in records}


def test_convert_gives_the_programs_rows(tmp_path):
    new = tmp_path / "new.zip"
    records = oldzip.convert(SAMPLE, new)
    assert zipfile.ZipFile(new).testzip() is None
    assert "already exists" in oldzip.convert(SAMPLE, new)[0].detail
    assert_same_rows(records, report("convert", SAMPLE, new, "-o"))


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("info", _options.InfoOptions),
        ("test", _options.TestOptions),
        ("extract", _options.ExtractOptions),
        ("recover", _options.RecoverOptions),
        ("verify", _options.VerifyOptions),
        ("convert", _options.ConvertOptions),
    ],
)
def test_every_option_of_the_program_has_a_type(command, options):
    usage = subprocess.check_output([PROGRAM, command, "--help"], text=True)
    flags = set(re.findall(r"^ +(?:-\w, )?--([\w-]+)", usage.partition("Examples:")[0], re.M))
    flags -= {"help", "quiet", "verbose", "format", "no-header", "directory"}
    assert {name.removesuffix("_").replace("_", "-") for name in options.__annotations__} == flags


def test_what_no_record_tells_is_an_exception(tmp_path):
    with pytest.raises(TypeError, match="--colour"):
        oldzip.test(SAMPLE, colour=True)
    with pytest.raises(ValueError, match="max-output"):
        oldzip.test(SAMPLE, max_output="much")
    with pytest.raises(FileNotFoundError):
        oldzip.test(SAMPLE, password_file=tmp_path / "gone")
    with pytest.raises(OSError, match=r"^no archives were found$"):
        oldzip.test(tmp_path)
    with pytest.raises(FileNotFoundError):
        oldzip.recover(SAMPLE, tmp_path / "out", rebuild=tmp_path / "gone/new.zip")
    assert oldzip.test([]) == []


def test_an_error_is_a_record_or_an_exception_but_never_both(tmp_path):
    gone, file = tmp_path / "gone", tmp_path / "file"
    file.write_text("no archive")
    for records in (
        oldzip.convert(gone, tmp_path / "new.zip"),
        oldzip.convert(SAMPLE, file / "new.zip"),
        oldzip.verify(gone, tmp_path),
        oldzip.verify(SAMPLE, gone),
        oldzip.extract(SAMPLE, file / "out"),
        oldzip.recover(SAMPLE, rebuild=file),
    ):
        assert [(record.name, record.status) for record in records] == [(None, "failed")]
    # These archives have all their records before the new one fails to be written.
    for source in (SAMPLE, SAMPLE.read_bytes()[:1400]):
        with pytest.raises(FileNotFoundError):
            oldzip.recover(source, rebuild=gone / "new.zip")
    with pytest.raises(NotADirectoryError):
        oldzip.extract([SAMPLE, file], file / "out")


def test_odd_file_names_are_only_names(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("-", "--help", "a b=c"):
        shutil.copy(SAMPLE, name)
        assert [record.status for record in oldzip.test(name)] == ["ok"] * 5


def test_a_command_prints_nothing_and_leaves_signals_alone(damaged, tmp_path, capfd, caplog):
    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [])
    with caplog.at_level(logging.INFO, "oldzip"):
        oldzip.extract(damaged, tmp_path / "out")
    assert capfd.readouterr() == ("", "")
    assert "stored.bin: bad CRC" in caplog.text
    assert signal.pthread_sigmask(signal.SIG_BLOCK, []) == blocked
    with pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)


def test_the_wheel_holds_the_whole_program(damaged, tmp_path):
    def run(*arguments, **keywords):
        return subprocess.run([PROGRAM, *arguments], capture_output=True, check=False, **keywords)

    assert run("--version").stdout.split() == [b"oldzip", oldzip.__version__.encode()]
    assert run("cat", "-", "README.TXT", input=SAMPLE.read_bytes()).stdout.startswith(b"THE OLDZIP")
    odd = os.fsencode(tmp_path) + b"/caf\xe9.zip"
    commands = [["create", odd, SAMPLE], ["test", damaged], ["nonsense"], ["test", __file__]]
    assert [run(*command).returncode for command in commands] == [0, 1, 2, 3]
    assert oldzip.ZipFile(os.fsdecode(odd)).testzip() is None
