//! The table, the summary and the records.

use oldzip::Crc32;

use super::{A, B, BOTH, C, game, scene, sha1, zip};

#[test]
fn the_table_has_a_line_for_each_set_and_details_for_problems() {
    let games = game("Good", &[("C.TXT", C)]) + &game("Part", BOTH) + &game("Gone", &[("X", b"x")]);
    let scene = scene(&games, &[("Good/C.TXT", C), ("Part/OLD", A), ("NOTES", b"mine")]);
    let problems = "incomplete Part\n             missing    B.TXT\nmissing    Gone\n";
    assert_eq!(scene.verify("ref.dat dir -q").exits(1).stdout, problems);
    let run = scene.verify("ref.dat dir").exits(1);
    let table = "\
ok         Good
incomplete Part
             renamed    A.TXT
               found as Part/OLD
             missing    B.TXT
missing    Gone
extra      NOTES
";
    assert_eq!(run.stdout.replace('\\', "/"), table);
    run.says("3 sets: 1 ok, 1 incomplete, 1 missing")
        .says("4 files: 1 ok, 1 renamed, 2 missing; 1 other file; checked by SHA-1");
}

#[test]
fn a_set_shows_only_its_first_problems_unless_verbose() {
    let names = Vec::from_iter((0..30).map(|number| format!("F{number}\u{1b}")));
    let roms = Vec::from_iter(names.iter().map(|name| (&**name, name.as_bytes())));
    let scene = scene(&game("G", &roms), &[("G.zip", &zip(&roms[..1]))]);
    let run = scene.verify("ref.dat dir").exits(1).prints("and 19 more");
    assert!(!run.stdout.contains('\u{1b}'));
    assert_eq!(scene.verify("ref.dat dir -v").stdout.lines().count(), 31);
}

#[test]
fn records_have_the_columns_of_any_check_and_then_the_set() {
    let scene = scene(&game("G", &BOTH[..1]), &[("G.zip", &zip(&[("A.TXT", B)]))]);
    let header = |reference| {
        let run = scene.verify(&format!("{reference} dir --format csv"));
        run.stdout.lines().next().unwrap().to_owned()
    };
    assert_eq!(header("ref.dat"), header("dir/G.zip") + ",set");
    let record = &scene.has_sets(1, &["different G A.TXT G.zip!A.TXT"]).records()[0];
    assert_eq!(record["size"], A.len());
    assert_eq!(record["crc32"], Crc32::of(A).to_string());
    assert_eq!(record["file_size"], B.len());
    assert_eq!(record["file_crc32"], Crc32::of(B).to_string());
    assert_eq!(record["sha1"], sha1(A));
    assert_eq!(record["file_sha1"], sha1(B));
}
