"""`Path`: the folders that it implies, and its copies."""

import copy
import io
import pickle
import stat
import zipfile

import pytest

import oldzip
from support import FIXTURES, SAMPLE, tree

COPIERS = {
    "copy": copy.copy,
    "deepcopy": copy.deepcopy,
    "pickle": lambda it: pickle.loads(pickle.dumps(it)),
}
ROOTS = {
    "path": lambda: oldzip.Path(SAMPLE),
    "file object": lambda: oldzip.Path(io.BytesIO(SAMPLE.read_bytes())),
    "ZipFile": lambda: oldzip.Path(oldzip.ZipFile(SAMPLE)),
    "zipfile.Path": lambda: zipfile.Path(oldzip.ZipFile(SAMPLE)),
}


@pytest.mark.parametrize("root", ROOTS)
@pytest.mark.parametrize("copier", COPIERS)
def test_a_copy_reads_old_methods(root, copier):
    path = ROOTS[root]() / "DOCS"
    twin = COPIERS[copier](COPIERS[copier](path))
    assert (type(twin), twin.at, twin.root.filename) == (type(path), "DOCS/", path.root.filename)
    assert twin.is_dir()
    assert (twin / "METHODS.TXT").read_text().startswith("THE THREE METHODS")


@pytest.mark.parametrize("copier", COPIERS)
def test_a_copy_keeps_its_file_password_and_encoding(copier, monkeypatch):
    monkeypatch.chdir(FIXTURES / "foreign")
    archive = oldzip.ZipFile("zipcrypto.zip", metadata_encoding="cp866")
    archive.setpassword(b"sesame")
    monkeypatch.chdir(FIXTURES)
    twin = COPIERS[copier](archive)
    archive.close()
    assert (twin.filename, twin.metadata_encoding) == ("zipcrypto.zip", "cp866")
    assert len(twin.read("TEXT.TXT")) == 6000


@pytest.mark.parametrize("members", [None, ["implied/deep/"], ["implied/", "empty"]])
def test_implied_folders_are_extracted_as_by_zipfile(ordinary, tmp_path, members):
    def extract(module):
        folder = tmp_path / module.__name__
        with module.ZipFile(ordinary) as archive:
            zipfile.Path(archive)
            archive.extractall(folder, members or archive.namelist())
            assert archive.extract("implied/", folder) == str(folder / "implied")
        return tree(folder), stat.filemode((folder / "implied").stat().st_mode)

    assert extract(oldzip) == extract(zipfile)


def test_an_implied_folder_stays_inside(tmp_path):
    buffer, out = io.BytesIO(), tmp_path / "safe/out"
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("../up/file", "")
        archive.writestr("planted/through/file", "")
    out.mkdir(parents=True)
    (out / "planted").symlink_to("..")
    archive = oldzip.Path(buffer).root
    archive.extractall(out, ["../up/", "planted/through/"])
    assert [path.name for path in out.parent.iterdir()] == ["out"]
    assert (out / "up").is_dir()
