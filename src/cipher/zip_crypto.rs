//! PKZIP's traditional stream cipher (APPNOTE 6.1). It is long broken, and protects nothing today.
//!
//! Three 32-bit keys take in the password, and then each byte of plain text as it passes. The data
//! starts with 12 random bytes, of which the last is a check on the password.

use std::io::{self, Read};

pub(crate) const HEADER_LENGTH: usize = 12;

/// The cipher needs single CRC steps without the usual inversions, which `crc32fast` hides.
const CRC_STEPS: [u32; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        let (mut value, mut bit) = (byte as u32, 0);
        while bit < 8 {
            value = (value >> 1) ^ ((value & 1) * 0xedb8_8320);
            bit += 1;
        }
        table[byte] = value;
        byte += 1;
    }
    table
};

fn crc_step(crc: u32, byte: u8) -> u32 {
    (crc >> 8) ^ CRC_STEPS[usize::from(crc as u8 ^ byte)]
}

#[derive(Clone, Copy)]
pub(crate) struct Keys([u32; 3]);

impl Keys {
    pub fn new(password: &[u8]) -> Self {
        let mut keys = Self([0x1234_5678, 0x2345_6789, 0x3456_7890]);
        password.iter().for_each(|byte| keys.absorb(*byte));
        keys
    }

    /// One wrong password in 256 passes for each of the `check_bytes`.
    pub(super) fn unlock(password: &[u8], header: &[u8], check_bytes: &[u8]) -> Option<Self> {
        let mut keys = Self::new(password);
        let mut header: [u8; HEADER_LENGTH] = header.try_into().ok()?;
        keys.decrypt(&mut header);
        check_bytes.contains(&header[HEADER_LENGTH - 1]).then_some(keys)
    }

    /// `update_keys` in APPNOTE 6.1.5.
    fn absorb(&mut self, plain: u8) {
        let [first, second, third] = &mut self.0;
        *first = crc_step(*first, plain);
        *second = second.wrapping_add(*first & 0xff).wrapping_mul(134_775_813).wrapping_add(1);
        *third = crc_step(*third, (*second >> 24) as u8);
    }

    /// `decrypt_byte` in APPNOTE 6.1.6.
    fn keystream_byte(&self) -> u8 {
        let low = (self.0[2] | 2) & 0xffff;
        ((low * (low ^ 1)) >> 8) as u8
    }

    pub fn decrypt(&mut self, bytes: &mut [u8]) {
        for byte in bytes {
            *byte ^= self.keystream_byte();
            self.absorb(*byte);
        }
    }

    pub fn encrypt(&mut self, bytes: &mut [u8]) {
        for byte in bytes {
            let plain = *byte;
            *byte ^= self.keystream_byte();
            self.absorb(plain);
        }
    }
}

pub(super) struct Reader<R> {
    keys: Keys,
    input: R,
}

impl<R> Reader<R> {
    pub fn new(keys: Keys, input: R) -> Self {
        Self { keys, input }
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        self.keys.decrypt(&mut buffer[..count]);
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PLAIN: &[u8; 24] = b"\0\0\0\0\0\0\0\0\0\0\x08\xafhello world\n";
    const ENCRYPTED: [u8; 24] = *b"\xe3\xc1\xad\xd0\x90\xc1\xc8\x17\xc2\x8c\xfb\x51\
                                   \xc2\xa1\x88\xce\x2b\xc9\xf9\xce\x85\x04\x50\xd5";

    #[test]
    fn vector_keys_after_the_password() {
        assert_eq!(Keys::new(b"pw").0, [0x84b0_8862, 0xa9d0_3c15, 0x0c0a_49ed]);
    }

    #[test]
    fn vector_encrypts() {
        let mut bytes = *PLAIN;
        Keys::new(b"pw").encrypt(&mut bytes);
        assert_eq!(bytes, ENCRYPTED);
    }

    #[test]
    fn vector_decrypts_one_byte_at_a_time() {
        let (header, data) = ENCRYPTED.split_at(HEADER_LENGTH);
        assert!(Keys::unlock(b"wp", header, &[0xaf]).is_none());
        let mut reader = Reader::new(Keys::unlock(b"pw", header, &[0xaf]).unwrap(), data);
        for expected in b"hello world\n" {
            let mut byte = [0];
            reader.read_exact(&mut byte).unwrap();
            assert_eq!(byte[0], *expected);
        }
    }
}
