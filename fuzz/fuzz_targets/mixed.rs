//! Under damage that no map tells of, a member called sound is right, and the ranges called known
//! are in order and within what is written. After a mere cut, their bytes are right too.

#![no_main]

use oldzip::Crc32;
use oldzip::recover::RecoverOptions;
use oldzip_fuzz::support::content::Rng;
use oldzip_fuzz::support::mishaps::{DamagedFile, Mishap};
use oldzip_fuzz::{archive_of, read_options};

/// Enough to mend a flipped bit in a small member, while a run stays short.
const BUDGET: u64 = 200_000;

// The input is a choice of method, up to three mishaps, a seed for their places, and the content.
libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some(([choice, kinds @ .., low, high], content)) = input.split_first_chunk::<6>() else {
        return;
    };
    let Some(archive) = archive_of(*choice, content) else { return };
    let mishaps = kinds.iter().filter_map(|kind| Mishap::ALL.get(usize::from(kind % 16)).copied());
    let rng = &mut Rng(u16::from_le_bytes([*low, *high]).into());
    let damaged = DamagedFile::new(&archive, mishaps.collect(), rng);

    let options = RecoverOptions::new().read_options(read_options()).budget(BUDGET);
    let Ok(recovery) = options.open_bytes(damaged.bytes) else { return };
    // The content may itself hold an archive, whose members are found too.
    let is_ours =
        |entry: &oldzip::Entry| entry.name() == "A" && entry.crc32() == Some(Crc32::of(content));
    for member in recovery.members().filter(|member| is_ours(member.entry())) {
        let mut output = Vec::new();
        if recovery.copy(member, &mut output).is_err() {
            assert_eq!(member.known(), []);
        } else if member.condition().is_sound() {
            assert!(output == content);
        }
        let ends = member.known().iter().flat_map(|range| [range.start, range.end]);
        assert!(ends.chain([output.len() as u64]).is_sorted(), "{:?}", member.known());
        if damaged.mishaps.iter().all(|mishap| *mishap == Mishap::Cut) {
            for range in member.known().iter().map(|it| it.start as usize..it.end as usize) {
                assert!(content.get(range.clone()) == output.get(range.clone()), "{range:?}");
            }
        }
    }
});
