//! Real archives that were found damaged, or given the damage that others were found with.

use oldzip::recover::Condition::{Intact, Lost, Partial};
use oldzip::recover::Recovery;
use oldzip::{Archive, Entry};

use super::sample::conditions;
use crate::support::outside::corpus;

#[test]
fn archives_that_lost_their_nuls_come_back_whole() {
    let Some(corpus) = corpus() else { return };
    let facts =
        |entry: &Entry| (entry.name().to_owned(), entry.size(), entry.crc32(), entry.modified());
    for (name, count) in [("07N21_PP721", 8), ("10N22_WINNAV", 3), ("13N08_DPHSRC", 13)] {
        let path = |folder| corpus.join(format!("{folder}/PCMAG-VOL{name}.ZIP"));
        let recovery = Recovery::open(path("damaged/nul-dropped")).unwrap();
        let original = Archive::open(path("wild/pcjs-miscdisks")).unwrap();
        assert!(recovery.is_complete(), "{recovery:#?}");
        let found: Vec<_> = recovery.members().map(|member| facts(member.entry())).collect();
        assert_eq!(found.len(), count);
        assert_eq!(found, Vec::from_iter(original.entries().iter().map(facts)));
    }
}

#[test]
fn archives_found_without_a_tail_and_without_a_head() {
    let Some(corpus) = corpus() else { return };
    let open = |name| Recovery::open(corpus.join("damaged").join(name)).unwrap();
    let no_tail = open("pcjs-miscdisks/PCMAG-VOL13N09_INISRC.ZIP");
    assert_eq!(conditions(&no_tail), [&[Intact; 12][..], &[Partial]].concat());
    assert_eq!(conditions(&open("pcjs-pcsig8b-disks/DISK2059_BIOPLOT.EXE")), [Lost]);
}
