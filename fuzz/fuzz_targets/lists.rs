//! Any bytes can be read as a list, and an .sfv line that we write reads back as itself.

#![no_main]

use oldzip::lists::{checksums, hashes, passwords, paths};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    assert!(paths(input, None).count() <= input.len());
    assert!(passwords(input, None).count() <= 3 * input.len());
    for name in ["", "A.ZIP.md5", "manifest-md5.txt"] {
        assert!(hashes(input, name, None).flatten().all(|listed| !listed.name().is_empty()));
    }
    for checksum in checksums(input, None).flatten() {
        let line = checksum.to_string();
        let again: Vec<_> = checksums(line.as_bytes(), None).collect();
        assert!(matches!(&again[..], [Ok(only)] if only.crc32() == checksum.crc32()), "{line:?}");
    }
});
