//! WinZip AES: counter mode, with an HMAC-SHA1 of the encrypted bytes after them (APPNOTE, appendix E).
//!
//! The header is a salt and a two-byte verifier. PBKDF2 makes the cipher's key, the HMAC's key and
//! the verifier from the password and the salt.

use std::io::{self, Read};

use aes::{Aes128, Aes192, Aes256};
use ctr::Ctr128LE;
use ctr::cipher::{KeyIvInit, StreamCipher};
use hmac::{Hmac, KeyInit, Mac};
use sha1::Sha1;

use super::{AES_CODE_LENGTH, AES_VERIFIER_LENGTH, AesStrength, Tamper};

const ITERATIONS: u32 = 1000;
/// The counter is little-endian, unlike the usual one, and starts at 1.
const FIRST_COUNTER: [u8; 16] = 1u128.to_le_bytes();

#[derive(Clone)]
enum CipherKey {
    Bits128([u8; 16]),
    Bits192([u8; 24]),
    Bits256([u8; 32]),
}

#[derive(Clone)]
pub(crate) struct Keys {
    cipher: CipherKey,
    mac: Box<Hmac<Sha1>>,
}

impl Keys {
    /// One wrong password in 65,536 passes.
    pub(super) fn unlock(strength: AesStrength, password: &[u8], header: &[u8]) -> Option<Self> {
        let key_length = strength.key_length();
        let (salt, verifier) = header.split_at_checked(key_length / 2)?;
        let mut derived = vec![0; 2 * key_length + AES_VERIFIER_LENGTH];
        pbkdf2::pbkdf2_hmac::<Sha1>(password, salt, ITERATIONS, &mut derived);
        let (key, rest) = derived.split_at(key_length);
        let (mac_key, expected) = rest.split_at(key_length);
        if verifier != expected {
            return None;
        }
        let cipher = match strength {
            AesStrength::Bits128 => CipherKey::Bits128(key.try_into().ok()?),
            AesStrength::Bits192 => CipherKey::Bits192(key.try_into().ok()?),
            AesStrength::Bits256 => CipherKey::Bits256(key.try_into().ok()?),
        };
        Some(Self { cipher, mac: Box::new(Hmac::new_from_slice(mac_key).ok()?) })
    }

    /// A reader that sets `tamper`, before it gives the last of its `length` bytes, if the code is wrong.
    pub(super) fn reader<R: Read>(&self, input: R, length: u64, tamper: Tamper) -> Reader<R> {
        let counter = &FIRST_COUNTER.into();
        let keystream: Box<dyn StreamCipher + Send> = match self.cipher {
            CipherKey::Bits128(key) => Box::new(Ctr128LE::<Aes128>::new(&key.into(), counter)),
            CipherKey::Bits192(key) => Box::new(Ctr128LE::<Aes192>::new(&key.into(), counter)),
            CipherKey::Bits256(key) => Box::new(Ctr128LE::<Aes256>::new(&key.into(), counter)),
        };
        Reader { keystream, mac: Some((*self.mac).clone()), input: input.take(length), tamper }
    }
}

pub(super) struct Reader<R> {
    keystream: Box<dyn StreamCipher + Send>,
    /// `None` once it has been checked.
    mac: Option<Hmac<Sha1>>,
    input: io::Take<R>,
    tamper: Tamper,
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        let is_at_end = self.input.limit() == 0 || (count == 0 && !buffer.is_empty());
        let bytes = &mut buffer[..count];
        if let Some(mac) = &mut self.mac {
            mac.update(bytes);
        }
        if let Some(mac) = self.mac.take_if(|_| is_at_end) {
            let mut code = Vec::new();
            self.input.get_mut().take(AES_CODE_LENGTH as u64).read_to_end(&mut code)?;
            if code.len() < AES_CODE_LENGTH || mac.verify_truncated_left(&code).is_err() {
                self.tamper.set();
            }
        }
        self.keystream.apply_keystream(bytes);
        Ok(count)
    }
}
