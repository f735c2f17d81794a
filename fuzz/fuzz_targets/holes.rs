//! Whatever is lost of a member's data, the bytes that recovery calls known are right.

#![no_main]

use std::ops::Range;

use oldzip::recover::RecoverOptions;
use oldzip_fuzz::archive_of;

/// With no repair but for what the holes allow, a run stays short.
const BUDGET: u64 = 1000;

// The input is a choice of method, a place and a length for each of three holes, and the content.
libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some(([choice, holes @ ..], content)) = input.split_first_chunk::<7>() else { return };
    let Some(mut archive) = archive_of(*choice, content) else { return };

    let sound = RecoverOptions::new().open_bytes(archive.clone()).unwrap();
    let data = sound.members().next().unwrap().data_range().unwrap();
    let hole_of = |&[place, length]: &[u8; 2]| {
        let start = data.start + (data.end - data.start) * u64::from(place) / 256;
        start..data.end.min(start + u64::from(length))
    };
    let holes: Vec<Range<u64>> = holes.as_chunks().0.iter().map(hole_of).collect();
    for hole in &holes {
        archive[hole.start as usize..hole.end as usize].iter_mut().for_each(|byte| *byte ^= 0x5a);
    }

    let recovery = RecoverOptions::new().budget(BUDGET).unreadable(holes).open_bytes(archive);
    let recovery = recovery.unwrap();
    let Some(member) = recovery.members().find(|member| member.entry().name() == "A") else {
        return;
    };
    let mut output = Vec::new();
    if recovery.copy(member, &mut output).is_err() {
        return assert_eq!(member.known(), []);
    }
    for range in member.known().iter().map(|it| it.start as usize..it.end as usize) {
        assert!(content.get(range.clone()) == Some(&output[range.clone()]), "{range:?}");
    }
});
