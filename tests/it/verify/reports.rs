//! What is printed.

use super::scene::{Scene, padded};
use crate::support::content::random;

fn mixed() -> Scene {
    Scene::of(
        &[("GOOD", b"good"), ("LOST", b"lost content"), ("TEXT", b"a\r\n"), ("GONE", b"gone")],
        &[
            ("GOOD", b"good"),
            ("FILE0001.CHK", &padded(b"lost content", &[0])),
            ("TEXT", b"a\n"),
            ("=1+1", b"?"),
        ],
    )
}

#[test]
fn the_table_gives_members_and_then_other_files() {
    let run = mixed().verify("ref.zip dir").exits(1);
    let (dos, unix) = (oldzip::Crc32::of(b"a\r\n"), oldzip::Crc32::of(b"a\n"));
    let table = format!(
        "\
ok         GOOD
renamed    LOST
             found as FILE0001.CHK
             4084 more bytes follow its content
different  TEXT
             expected CRC {dos}, 3 bytes
             found CRC {unix}, 2 bytes
             differs only by line endings: the original has CR LF
missing    GONE
extra      =1+1
"
    );
    assert_eq!(run.stdout, table);
    assert_eq!(run.stderr, "4 members: 1 ok, 1 renamed, 1 different, 1 missing; 1 other file\n");
}

#[test]
fn quiet_prints_only_problems() {
    let run = mixed().verify("ref.zip dir -q -x TEXT").exits(1);
    assert_eq!((&*run.stdout, &*run.stderr), ("missing    GONE\n", ""));
}

#[test]
fn csv_has_the_common_fields_and_no_formula() {
    let header = "archive,name,method,size,compressed_size,crc32,modified,status,detail,file,file_size,file_crc32,path,md5,sha1,sha256,file_md5,file_sha1,file_sha256\n";
    let scene = mixed();
    let run = scene.verify("ref.zip dir --format csv").exits(1).prints(",1993-02-01");
    assert!(run.stdout.starts_with(header) && run.stdout.lines().count() == 6);
    scene.write("ref.sfv", "=cmd() 00000001");
    scene.verify("ref.sfv dir --format csv").prints("ref.sfv,'=cmd(),,,,00000001,,missing");
}

#[test]
fn the_report_does_not_depend_on_the_threads() {
    let files: Vec<_> =
        (0..300).map(|number| (format!("F{number}"), random(number % 100, 500))).collect();
    let files: Vec<_> = files.iter().map(|(name, content)| (&**name, &**content)).collect();
    let scene = Scene::of(&files[..200], &files[100..]);
    let [one, four] =
        [1, 4].map(|jobs| scene.verify(&format!("ref.zip dir --jobs {jobs}")).exits(0));
    assert_eq!(one.stdout, four.stdout);
    four.says("200 members: 100 ok, 100 renamed\n");
}

#[test]
fn help_has_examples_and_fits_80_columns() {
    let run = Scene::new(&[]).verify("--help").exits(0).prints("oldzip verify GAME.ZIP");
    assert!(run.stdout.lines().all(|line| line.chars().count() <= 80), "{}", run.stdout);
}

#[test]
fn garbled_names_in_the_reference_get_a_note() {
    use crate::support::raw_zip::{Member, zip};
    let name = "ソフト一覧の説明書.txt";
    let whole = zip(&[Member::new(encoding_rs::SHIFT_JIS.encode(name).0, "content")]);
    let scene = Scene::new(&[(name, b"other")]);
    for archive in [&whole[..], &whole[..whole.len() - 30]] {
        scene.write("ref.zip", archive);
        scene.verify("ref.zip dir").exits(1).prints("missing").says("-O shift_jis");
        scene.verify("ref.zip dir -O auto").exits(1).prints(&format!("different  {name}"));
    }
}
