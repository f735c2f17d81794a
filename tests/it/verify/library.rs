//! What only the library can show: changes between the steps, and any sizes at all.

use oldzip::verify::{Reference, Remark, Verdict, Verification, VerifyOptions};
use oldzip::{ErrorKind, Monitor, ReadOptions};
use proptest::prelude::*;

use super::scene::{Scene, padded};
use crate::support::content::random;
use crate::support::streams::seeded;

fn reference(scene: &Scene, monitor: &Monitor) -> Reference {
    Reference::open(scene.path("ref.zip"), &ReadOptions::new().monitor(monitor.clone())).unwrap()
}

#[test]
fn a_file_that_cannot_be_read_stops_nothing() {
    let files: &[(&str, &[u8])] = &[("A", b"a"), ("B", b"b")];
    let scene = Scene::of(files, files);
    let reference = reference(&scene, &Monitor::new());
    let verification =
        Verification::new(&reference, scene.path("dir"), VerifyOptions::new()).unwrap();
    std::fs::remove_file(scene.path("dir/A")).unwrap();
    let report = verification.run().unwrap();
    let [a, b] = report.findings() else { panic!("{report:?}") };
    assert_eq!((a.verdict(), b.verdict()), (Verdict::Unchecked, Verdict::Ok));
    assert_eq!(a.remarks(), [Remark::Unreadable(scene.path("dir").join("A"))]);
    assert_eq!(report.errors().len(), 1);
}

#[test]
fn a_cancelled_run_copies_nothing() {
    let (scene, monitor) = (Scene::of(&[("A", b"a")], &[("A", b"a")]), Monitor::new());
    let reference = reference(&scene, &monitor);
    let options = VerifyOptions::new().copy_to(scene.path("out"));
    let verification = Verification::new(&reference, scene.path("dir"), options).unwrap();
    monitor.cancel();
    assert!(matches!(verification.run().unwrap_err().kind(), ErrorKind::Cancelled));
    assert!(!scene.path("out/A").exists());
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn padded_content_of_any_size_is_read_once_and_copied_exactly(
        size in prop_oneof![8..5000usize, 65_530..65_540usize, 262_140..262_150usize, 320_000..340_000usize],
        filler in prop::collection::vec(any::<u8>(), 1..3),
    ) {
        let content = random(size as u64, size);
        let file = padded(&content, &filler);
        let (scene, monitor) = (Scene::of(&[("A", &content)], &[("f1", &file)]), Monitor::new());
        let reference = reference(&scene, &monitor);
        let options = VerifyOptions::new().copy_to(scene.path("out"));
        let report = Verification::new(&reference, scene.path("dir"), options).unwrap().run().unwrap();
        prop_assert_eq!(report.findings()[0].verdict(), Verdict::Renamed);
        prop_assert_eq!(monitor.bytes_done(), (file.len() + size) as u64);
        prop_assert!(scene.read("out/A") == content);
    }
}
