//! What an encoder accepts comes back, both as a plain stream and through an archive.

#![no_main]

use std::io::Cursor;

use oldzip::codec::{EncodeError, compress, decompress};
use oldzip::write::{NewMember, WriteOptions, Writer};
use oldzip::{Archive, Method};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((choice, content)) = input.split_first() else { return };
    let methods: Vec<_> = Method::known().filter(|method| method.can_compress()).collect();
    let method = methods[usize::from(*choice) % methods.len()];
    match compress(method, content) {
        Ok(packed) => assert!(
            decompress(packed.format(), packed.bytes(), content.len() as u64).unwrap() == content
        ),
        Err(error) => assert!(matches!(error, EncodeError::Unencodable { .. }), "{error}"),
    }
    let mut writer = Writer::new(Vec::new(), WriteOptions::new().compression(method));
    writer.add(&NewMember::file("A"), Cursor::new(content)).unwrap();
    let archive = Archive::from_bytes(writer.finish().unwrap()).unwrap();
    assert!(archive.read(&archive.entries()[0]).unwrap() == content);
});
