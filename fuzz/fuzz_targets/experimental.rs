//! Each experimental decoder gives the same result in chunks of any size.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| oldzip_fuzz::Family::Experimental.decode(input));
