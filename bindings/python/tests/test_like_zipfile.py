"""The same calls on `zipfile` and on oldzip give the same results, or the same exceptions."""

import copy
import io
import random
import struct
import sys
import zipfile
import zlib

import pytest

import oldzip
from support import FIXTURES, TEXT, tree

BOTH_READ = [
    "store.zip",
    "deflate.zip",
    "foreign/bzip2.zip",
    "foreign/lzma.zip",
    "foreign/zipcrypto.zip",
]
ATTRIBUTES = [
    name for name in zipfile.ZipInfo.__slots__ if not name.startswith(("_", "compress_l"))
]


def outcome(call, module):
    try:
        return call(module)
    except Exception as error:
        return type(error)


def same(call):
    """Returns what both gave."""
    theirs = outcome(call, zipfile)
    assert outcome(call, oldzip) == theirs
    return theirs


def everything(module, file, **options):
    with module.ZipFile(file, **options) as archive:
        archive.setpassword(b"sesame")
        infos = archive.infolist()
        listing = io.StringIO()
        archive.printdir(listing)
        return {
            "names": archive.namelist(),
            "infos": [
                (type(it), it.is_dir(), *(getattr(it, a) for a in ATTRIBUTES)) for it in infos
            ],
            "content": [archive.read(info) for info in infos],
            "streamed": [archive.open(name).read() for name in archive.namelist()],
            "found": [archive.getinfo(info.filename) is info for info in infos],
            "rest": (archive.comment, archive.filename, archive.mode, archive.testzip()),
            "listing": listing.getvalue(),
        }


@pytest.mark.parametrize("name", BOTH_READ)
def test_fixtures(name):
    assert same(lambda module: everything(module, FIXTURES / name))["names"]


def test_paths_file_objects_and_prefixes(ordinary):
    data = ordinary.read_bytes()
    for opened in (lambda: ordinary, lambda: str(ordinary), lambda: io.BytesIO(b"MZ" * 99 + data)):
        assert same(lambda module, opened=opened: everything(module, opened()))["names"]
    with ordinary.open("rb") as file:
        assert same(lambda module: everything(module, file))["names"]
        assert not file.closed


@pytest.mark.skipif(sys.version_info < (3, 11), reason="zipfile has no metadata_encoding")
@pytest.mark.parametrize(
    ("name", "codec"),
    [
        ("Да", "cp866"),
        ("Да", "windows-1251"),
        ("Да", "koi8_r"),
        ("表", "shift_jis"),
        ("表", "cp932"),
        ("中", "gbk"),
        ("中", "big5"),
        ("한", "euc_kr"),
        ("한", "johab"),
        ("ąž", "cp775"),
        ("€é", "cp858"),
        ("Да", "mac_cyrillic"),
        ("éè", "latin_1"),
        ("éè", "mac_roman"),
        ("éè", "iso8859_15"),
        ("é", "utf8"),
    ],
)
def test_metadata_encoding(name, codec):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("@@", b"content")
    data = buffer.getvalue().replace(b"@@", name.encode(codec))
    for encoding, expected in ((codec, name), (None, name.encode(codec).decode("cp437"))):
        if "\\" not in expected:
            read = same(lambda m, e=encoding: everything(m, io.BytesIO(data), metadata_encoding=e))
            assert read["names"] == [expected]


def test_a_codec_that_only_python_has_leaves_unicode_alone_and_finds_folders(tmp_path):
    # The second byte of this character is a backslash.
    syllable, buffer = b"\xe0\x5c".decode("johab"), io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("é", b"marked")
        archive.writestr("@@\\@@.txt", b"inner")
        archive.writestr("last@@", b"last")
        info = zipfile.ZipInfo("?")
        info.extra = struct.pack("<2HBI", 0x7075, 7, 1, zlib.crc32(b"?")) + "ü".encode()
        archive.writestr(info, b"field")
    data = buffer.getvalue().replace(b"@@", syllable.encode("johab"))
    expected = {
        "é": b"marked",
        f"{syllable}/{syllable}.txt": b"inner",
        f"last{syllable}": b"last",
        "ü": b"field",
    }
    with oldzip.ZipFile(io.BytesIO(data), metadata_encoding="johab") as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == expected
        archive.extractall(tmp_path)
    assert tree(tmp_path) == {**expected, syllable: False}


def test_reading_and_seeking(ordinary):
    def wander(module):
        choices, seen = random.Random(1), []
        with module.ZipFile(ordinary) as archive, archive.open("docs/text.txt") as member:
            for _ in range(200):
                size = choices.choice([0, 1, 100, 70_000, 10**6])
                offset, whence = (
                    choices.randint(-len(TEXT), 2 * len(TEXT)) // 2,
                    choices.randrange(3),
                )
                seen += [member.seek(offset, whence), member.readline(), member.read(size)]
                seen += [member.tell(), member.peek(1)[:1]]
            seen += [member.name, member.readable(), member.seekable(), member.writable()]
            member.seek(0)
            return [*seen, list(io.TextIOWrapper(member, "ascii"))]

    assert len(same(wander)[-1]) == 4000


def test_a_member_outlives_its_archive(ordinary):
    def read_late(module):
        with module.ZipFile(ordinary) as archive:
            member = archive.open("docs/text.txt")
        return member.read(), member.seek(0), member.read(4), archive.fp, archive.namelist()

    assert same(read_late)[0] == TEXT


def test_extracting(ordinary, tmp_path, monkeypatch):
    def extract(module):
        folder = tmp_path / module.__name__
        folder.mkdir()
        monkeypatch.chdir(folder)
        (folder / "empty").write_text("to be replaced")
        with module.ZipFile(ordinary) as archive:
            archive.extractall()
            archive.extractall("some", ["stored.bin", archive.getinfo("docs/text.txt")])
            renamed = archive.getinfo("stored.bin")
            renamed.filename = "new/name"
            chosen = ["docs/", "implied/deep/café.txt", renamed]
            return [archive.extract(member, "one") for member in chosen], tree(folder)

    assert same(extract)[1]["one/new/name"] == b"sound bytes"


def test_a_zip_info_from_elsewhere(ordinary):
    def read(module):
        with module.ZipFile(ordinary) as archive, zipfile.ZipFile(ordinary) as other:
            infos = [copy.copy(archive.getinfo("stored.bin")), other.getinfo("stored.bin")]
            return [archive.read(info) for info in infos]

    assert same(read) == [b"sound bytes"] * 2


def test_zipfile_path(ordinary):
    def walk(path):
        return {it.name: walk(it) if it.is_dir() else it.read_bytes() for it in path.iterdir()}

    for root in (lambda m: zipfile.Path(m.ZipFile(ordinary)), lambda m: m.Path(ordinary)):
        assert "café.txt" in same(lambda m, root=root: walk(root(m)))["implied"]["deep"]
        assert same(lambda m, root=root: (root(m) / "gone").read_text()) is FileNotFoundError


def test_passwords():
    def read(module, password):
        with module.ZipFile(FIXTURES / "foreign/zipcrypto.zip") as archive:
            archive.read("TEXT.TXT", b"sesame")
            return archive.read("TEXT.TXT", password)

    assert same(lambda module: read(module, None)) is RuntimeError
    assert same(lambda module: read(module, b"wrong")) is RuntimeError
    assert same(lambda module: read(module, "sesame")) is TypeError
    assert len(same(lambda module: read(module, b"sesame"))) == 6000


def test_exceptions(ordinary, damaged, tmp_path):
    def closed(module):
        with module.ZipFile(ordinary) as archive:
            return archive

    def closed_member(module):
        with module.ZipFile(ordinary).open("empty") as member:
            return member

    tokenized = bytearray(ordinary.read_bytes())
    for at in (tokenized.index(b"stored.bin") - 22, tokenized.rindex(b"stored.bin") - 36):
        tokenized[at] = 7
    calls = {
        FileNotFoundError: [lambda m: m.ZipFile(tmp_path / "gone")],
        IsADirectoryError: [lambda m: m.ZipFile(tmp_path)],
        zipfile.BadZipFile: [
            lambda m: m.ZipFile(io.BytesIO()),
            lambda m: m.ZipFile(__file__),
            lambda m: m.ZipFile(io.BytesIO(ordinary.read_bytes()[:9000])),
            lambda m: m.ZipFile(damaged).read("stored.bin"),
            lambda m: m.ZipFile(damaged).open("stored.bin").read(),
            lambda m: m.ZipFile(damaged).extractall(tmp_path / m.__name__),
        ],
        KeyError: [
            lambda m: m.ZipFile(ordinary).read("EMPTY"),
            lambda m: m.ZipFile(ordinary).extract("gone"),
        ],
        NotImplementedError: [lambda m: m.ZipFile(io.BytesIO(tokenized)).read("stored.bin")],
        ValueError: [
            lambda m: m.ZipFile(ordinary, "?"),
            lambda m: m.ZipFile(ordinary).writestr("new", b""),
            lambda m: m.ZipFile(ordinary).open("new", "w"),
            lambda m: closed(m).read("empty"),
            lambda m: closed_member(m).read(),
        ],
    }
    for expected, raising in calls.items():
        assert [same(call) for call in raising] == [expected] * len(raising)
    assert same(lambda module: module.ZipFile(damaged).testzip()) == "stored.bin"


def test_is_zipfile(ordinary, tmp_path):
    files = [ordinary, io.BytesIO(ordinary.read_bytes()), __file__, tmp_path / "gone"]
    assert same(lambda module: list(map(module.is_zipfile, files))) == [True, True, False, False]


def test_every_name_for_reading_is_there():
    assert set(zipfile.__all__) - set(oldzip.__all__) == {"PyZipFile"}
    own = {"PyZipFile", "ZipFile", "Path", "is_zipfile"}
    for name in {*zipfile.__all__, "ZIP64_LIMIT", "sizeFileHeader", "compressor_names"} - own:
        assert getattr(oldzip, name) == getattr(zipfile, name), name
    assert not any(hasattr(oldzip, name) for name in ("os", "main", "_EndRecData", "unheard_of"))


def test_a_member_is_a_zip_ext_file(ordinary):
    def read(module):
        with module.ZipFile(ordinary) as archive, archive.open("large.txt") as member:
            sizes = [3, -7, None, sys.maxsize]
            pieces = [(member.seek(5), member.read(size)) for size in sizes]
            pieces += [member.seek(0), member.read(n=4), member.read1(sys.maxsize)[:4]]
            return isinstance(member, module.ZipExtFile), member.newlines, pieces

    assert same(read)[0] is True


@pytest.mark.parametrize("method", ["tell", "readable", "seekable", "readline", "peek"])
def test_a_closed_member_refuses(ordinary, method):
    with oldzip.ZipFile(ordinary).open("stored.bin") as member:
        member.read(1)
    with pytest.raises(ValueError, match="closed file"):
        getattr(member, method)()


def test_fp_is_the_file_object(ordinary):
    with ordinary.open("rb") as file:
        assert same(lambda module: module.ZipFile(file).fp) is file
        assert "file=<_io" in same(lambda module: repr(module.ZipFile(file)).partition(" ")[2])


@pytest.mark.skipif(sys.version_info < (3, 11), reason="zipfile always checks its type")
def test_a_password_that_is_not_needed_may_be_anything(ordinary):
    assert same(lambda module: module.ZipFile(ordinary).read("stored.bin", "text"))[:5] == b"sound"


def test_one_member_under_two_names(ordinary, tmp_path):
    def extract(module):
        with module.ZipFile(ordinary) as archive:
            twin = copy.copy(archive.getinfo("stored.bin"))
            twin.filename = "twin.bin"
            archive.extractall(tmp_path / module.__name__, ["stored.bin", twin, "stored.bin"])
        return tree(tmp_path / module.__name__)

    assert same(extract) == dict.fromkeys(["stored.bin", "twin.bin"], b"sound bytes")


@pytest.mark.skipif(sys.version_info < (3, 14), reason="zipfile has no Zstandard")
def test_zstandard(tmp_path):
    with zipfile.ZipFile(tmp_path / "new.zip", "w", oldzip.ZIP_ZSTANDARD) as archive:
        archive.writestr("text", TEXT)
    assert same(lambda module: everything(module, tmp_path / "new.zip"))["content"] == [TEXT]
