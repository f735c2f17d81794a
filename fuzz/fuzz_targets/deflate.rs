//! The Deflate decoder agrees with its reference, in chunks of any size.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| oldzip_fuzz::Family::Deflate.decode(input));
