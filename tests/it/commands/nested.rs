//! Archives within archives.

use oldzip::Method;

use super::{damaged, with_archive};
use crate::support::content::random;
use crate::support::program::run;
use crate::support::raw_zip::{Member, zip};
use crate::support::tree;

fn wrapped(name: &str, members: &[Member]) -> Member {
    Member::packed(name, zip(members), Method::DEFLATE)
}

#[test]
fn inner_archives_are_found_by_content_and_extracted_beside_themselves() {
    let large = Member::new("LARGE", random(1, 1_100_000));
    let sfx =
        Member::new("SETUP.EXE", [b"#!", &zip(&[Member::new("DEEP", "deep"), large])[..]].concat());
    let folder = with_archive(&[
        wrapped("D/INNER.DAT", &[sfx]),
        Member::new("PLAIN.EXE", [b"MZ", &[0; 99][..]].concat()),
    ]);
    run(folder.path(), &["extract", "A.ZIP", "--nested", "-d", "out"])
        .exits(0)
        .prints("3 archives");
    let files = tree::read(&folder.path().join("out"));
    assert_eq!(files["D/INNER.DAT.d/SETUP.EXE.d/DEEP"], "deep");
    assert!(files.contains_key("D/INNER.DAT"));
    let listed =
        run(folder.path(), &["list", "A.ZIP", "--nested", "--only", "deep", "--format", "jsonl"])
            .exits(0)
            .records();
    assert_eq!((listed.len(), &listed[0]["archive"]), (1, &"A.ZIP!D/INNER.DAT!SETUP.EXE".into()));
}

#[test]
fn damage_inside_is_found_only_when_asked_for() {
    let folder =
        with_archive(&[wrapped("B.ZIP", &[damaged("BAD")]), Member::new("FAKE.ZIP", "text")]);
    run(folder.path(), &["test", "A.ZIP"]).exits(0);
    run(folder.path(), &["test", "A.ZIP", "--nested"])
        .exits(1)
        .says("A.ZIP!B.ZIP: BAD: bad CRC")
        .says("A.ZIP!FAKE.ZIP: not a ZIP");
}

#[test]
fn depth_is_limited_and_the_refusal_names_the_option() {
    let deep = (0..9).fold(Member::new("END", "x"), |inner, _| wrapped("N.ZIP", &[inner]));
    let folder = with_archive(&[deep]);
    run(folder.path(), &["test", "A.ZIP", "--nested"])
        .exits(1)
        .says("8 levels of nesting")
        .says("--max-depth");
    run(folder.path(), &["test", "A.ZIP", "--nested", "--max-depth", "9"])
        .exits(0)
        .prints("10 archives");
}

#[test]
fn inner_archives_share_the_limits_of_the_outermost() {
    let zeros = Member::packed("ZEROS", vec![0; 100_000], Method::DEFLATE);
    let bomb = (0..3).fold(zeros, |inner, _| wrapped("N.ZIP", &vec![inner; 8]));
    let folder = with_archive(&[bomb]);
    for (option, value) in [("--max-output", "1M"), ("--max-members", "30")] {
        let result =
            run(folder.path(), &["test", "A.ZIP", "--nested", "--jobs", "1", option, value])
                .exits(1)
                .says(option);
        assert_eq!(result.stderr.matches("refused").count(), 1, "{}", result.stderr);
    }
}
