//! Any bytes are a mapfile or are refused at one of their lines, and a map written out from the
//! ranges reads back with the same ranges.

#![no_main]

use oldzip::lists::Mapfile;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let map = match Mapfile::read(input) {
        Ok(map) => map,
        Err(error) => return assert!((1..=input.len() as u64 + 1).contains(&error.line())),
    };
    let (mut text, mut done) = (String::from("0 + 1\n"), 0);
    for range in map.unreadable() {
        assert!(!range.is_empty() && (done == 0 || done < range.start), "{map:?}");
        text += &format!("{done} {} +\n", range.start - done);
        text += &format!("{:#x} {:#x} -\n", range.start, range.end - range.start);
        done = range.end;
    }
    text += &format!("{done} {} +\n", u64::MAX - done);
    assert!(Mapfile::read(text.as_bytes()).unwrap().unreadable().eq(map.unreadable()), "{map:?}");
});
