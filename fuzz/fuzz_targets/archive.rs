//! Any bytes open or are refused, and whatever checks out has the size and CRC reported.

#![no_main]

use oldzip::Crc32;
use oldzip::text::{printable, printable_block};

fn assert_harmless(text: &str) {
    assert!(
        !text.contains(|character: char| character.is_control() && character != '\n'),
        "{text:?}"
    );
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Ok(archive) = oldzip_fuzz::read_options().open_bytes(input.to_vec()) else { return };
    assert_harmless(&printable_block(&archive.comment()));
    assert_harmless(&archive.likely_writer().unwrap_or_default());
    if archive.check_output(archive.entries()).is_err() {
        return;
    }
    for entry in archive.entries().iter().take(20) {
        assert_harmless(&printable(entry.name()));
        assert_harmless(&printable_block(&entry.comment()));
        assert_harmless(&format!(
            "{:?} {} {:?}",
            entry.modified_time(),
            entry.attributes(),
            entry.kind()
        ));
        let mut content = Vec::new();
        match archive.copy(entry, &mut content) {
            Ok(verified) => {
                assert_eq!(
                    (verified.size(), verified.crc32()),
                    (content.len() as u64, Crc32::of(&content))
                );
                verified
                    .notes()
                    .iter()
                    .chain(&entry.notes())
                    .for_each(|note| assert_harmless(&note.to_string()));
                let mut text = Vec::new();
                archive.copy_text(entry, &mut text).expect("it has just checked out");
                assert!(text == content || str::from_utf8(&text).is_ok());
            }
            Err(error) => assert_harmless(&error.to_string()),
        }
    }
});
