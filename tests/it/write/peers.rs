//! Other tools accept what we write.

use std::io::{Cursor, Read};
use std::sync::LazyLock;
use std::{env, fs};

use oldzip::Method;
use oldzip::codec::{Compression, ImplodeVariant, ShrinkWidth};
use oldzip::write::WriteOptions;

use super::{archive_of, content, forced};
use crate::support::outside::peer;

static FILES: LazyLock<Vec<(&str, Vec<u8>)>> = LazyLock::new(|| {
    let mut real_program = fs::read(env::current_exe().unwrap()).unwrap();
    real_program.drain(..real_program.len() / 2);
    real_program.truncate(600_000);
    vec![
        ("TEXT.TXT", content::text(1, 400_000)),
        ("SEEDED.EXE", content::executable(2, 100_000)),
        ("REAL.EXE", real_program),
        ("RANDOM.BIN", content::random(3, 100_000)),
        ("ONEBYTE.BIN", vec![b'x'; 3 << 20]),
        ("RUNS.BIN", content::runs(4, 100_000, 400)),
        ("SHORT", b"a".to_vec()),
        ("EMPTY", Vec::new()),
    ]
});

#[track_caller]
fn unzip_and_7zip_accept(archive: &[u8]) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("test.zip");
    fs::write(&path, archive).unwrap();
    for (program, arguments) in [("unzip", ["-tq", "-Psesame"]), ("7zz", ["t", "-psesame"])] {
        let Some(mut command) = peer(program) else { continue };
        let output = command.args(arguments).arg(&path).output().unwrap();
        let printed = [output.stdout, output.stderr].concat();
        assert!(output.status.success(), "{program}: {}", String::from_utf8_lossy(&printed));
    }
}

#[test]
fn shrink() {
    for width in [ShrinkWidth::Twelve, ShrinkWidth::Thirteen] {
        let compression = Compression::from(Method::SHRINK).shrink_width(width);
        unzip_and_7zip_accept(&archive_of(forced(compression), &FILES));
    }
}

#[test]
fn shrink_of_a_run_that_fills_the_table_with_one_chain() {
    let data = [vec![0; 34 << 20], content::text(1, 200_000)].concat();
    unzip_and_7zip_accept(&archive_of(forced(Method::SHRINK), &[("RUN", data)]));
}

#[test]
fn implode() {
    use ImplodeVariant::{Coded4k, Coded8k, Raw4k, Raw8k};
    let chosen = Compression::from(Method::IMPLODE);
    let fixed = [Raw4k, Raw8k, Coded4k, Coded8k].map(|variant| chosen.implode_variant(variant));
    for compression in fixed.into_iter().chain([chosen]) {
        unzip_and_7zip_accept(&archive_of(forced(compression), &FILES));
    }
}

#[test]
fn deflate_with_and_without_the_fallback() {
    unzip_and_7zip_accept(&archive_of(forced(Method::DEFLATE), &FILES));
    unzip_and_7zip_accept(&archive_of(WriteOptions::new(), &FILES));
}

#[test]
fn zipcrypto() {
    let files = [("TEXT.TXT", content::text(1, 100_000)), ("EMPTY", Vec::new())];
    for method in [Method::STORE, Method::SHRINK, Method::IMPLODE, Method::DEFLATE] {
        let options = WriteOptions::new().compression(method).password("sesame");
        unzip_and_7zip_accept(&archive_of(options.clone(), &files));
        unzip_and_7zip_accept(&archive_of(options.force_method(true), &files));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn unzip_spells_a_name_from_dos_that_is_not_ascii() {
    let Some(mut unzip) = peer("unzip") else { return };
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, archive_of(WriteOptions::new(), &[("Да.TXT", "yes")])).unwrap();
    let listed = unzip.env("LC_ALL", "C.UTF-8").arg("-Z1").arg(file.path()).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&listed.stdout), "Да.TXT\n");
}

#[test]
fn zip64_only_past_65535_members() {
    let names: Vec<String> = (0..65_536).map(|number| number.to_string()).collect();
    let files: Vec<(&str, &str)> = names.iter().map(|name| (&**name, "x")).collect();
    for (count, is_zip64) in [(65_535, false), (65_536, true)] {
        let bytes = archive_of(forced(Method::STORE), &files[..count]);
        unzip_and_7zip_accept(&bytes);
        let archive = oldzip::Archive::from_bytes(bytes).unwrap();
        assert_eq!((archive.entries().len(), archive.layout().is_zip64()), (count, is_zip64));
    }
}

#[test]
fn the_zip_crate_reads_reduce() {
    for method in [Method::REDUCE1, Method::REDUCE2, Method::REDUCE3, Method::REDUCE4] {
        let mut archive =
            zip::ZipArchive::new(Cursor::new(archive_of(forced(method), &FILES))).unwrap();
        for (name, expected) in &*FILES {
            let mut content = Vec::new();
            archive.by_name(name).unwrap().read_to_end(&mut content).unwrap();
            assert!(content == *expected, "{method}: {name}");
        }
    }
}
