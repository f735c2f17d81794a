//! Encryption of a member's compressed bytes.
//!
//! An encrypted member's data is a header by which a password is checked, the encrypted stream, and
//! under AES an authentication code. The compressed size counts all three.

#[cfg(feature = "aes")]
mod aes;
mod password;
pub(crate) mod witnesses;
pub(crate) mod zip_crypto;

use std::fmt;
use std::io::Read;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub use password::Password;

/// How a member is encrypted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cipher {
    /// PKZIP's traditional cipher (APPNOTE 6.1).
    ZipCrypto,
    /// WinZip AES. Reading it needs the `aes` feature.
    Aes(AesStrength),
    /// PKWARE's strong encryption (APPNOTE 7). Not readable.
    PkwareStrong,
}

/// The key size of WinZip AES.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AesStrength {
    /// 128 bits.
    Bits128,
    /// 192 bits.
    Bits192,
    /// 256 bits.
    Bits256,
}

impl AesStrength {
    pub(crate) fn from_code(code: u8) -> Option<Self> {
        [Self::Bits128, Self::Bits192, Self::Bits256]
            .get(usize::from(code).checked_sub(1)?)
            .copied()
    }

    fn key_length(self) -> usize {
        match self {
            Self::Bits128 => 16,
            Self::Bits192 => 24,
            Self::Bits256 => 32,
        }
    }
}

const AES_VERIFIER_LENGTH: usize = 2;
const AES_CODE_LENGTH: usize = 10;

impl Cipher {
    pub(crate) fn is_supported(self) -> bool {
        self == Self::ZipCrypto || (cfg!(feature = "aes") && matches!(self, Self::Aes(_)))
    }

    /// The bytes in front of the encrypted stream, by which a password is checked.
    pub(crate) fn header_length(self) -> usize {
        match self {
            Self::ZipCrypto => zip_crypto::HEADER_LENGTH,
            Self::Aes(strength) => strength.key_length() / 2 + AES_VERIFIER_LENGTH,
            Self::PkwareStrong => 0,
        }
    }

    /// The bytes after the encrypted stream.
    pub(crate) fn trailer_length(self) -> usize {
        if matches!(self, Self::Aes(_)) { AES_CODE_LENGTH } else { 0 }
    }

    /// The key that `password` makes, if `header` does not rule it out. ZipCrypto's header must
    /// end in one of the `check_bytes`.
    pub(crate) fn unlock(self, password: &[u8], header: &[u8], check_bytes: &[u8]) -> Option<Key> {
        match self {
            Self::ZipCrypto => {
                zip_crypto::Keys::unlock(password, header, check_bytes).map(Key::ZipCrypto)
            }
            #[cfg(feature = "aes")]
            Self::Aes(strength) => aes::Keys::unlock(strength, password, header).map(Key::Aes),
            _ => None,
        }
    }
}

impl fmt::Display for Cipher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ZipCrypto => f.write_str("ZipCrypto"),
            Self::Aes(strength) => write!(f, "AES-{}", strength.key_length() * 8),
            Self::PkwareStrong => f.write_str("PKWARE strong encryption"),
        }
    }
}

/// A cipher, set up to decrypt the bytes after its header.
#[derive(Clone)]
pub(crate) enum Key {
    ZipCrypto(zip_crypto::Keys),
    #[cfg(feature = "aes")]
    Aes(aes::Keys),
}

impl Key {
    /// Decrypts `length` bytes of `input`, which goes on with the cipher's trailer. If the cipher
    /// has an authentication code, the content is right only if the flag stays clear.
    pub fn decrypt<'a>(
        &self,
        input: impl Read + Send + 'a,
        length: u64,
    ) -> (Box<dyn Read + Send + 'a>, Option<Tamper>) {
        match self {
            Self::ZipCrypto(keys) => {
                (Box::new(zip_crypto::Reader::new(*keys, input.take(length))), None)
            }
            #[cfg(feature = "aes")]
            Self::Aes(keys) => {
                let tamper = Tamper::default();
                (Box::new(keys.reader(input, length, tamper.clone())), Some(tamper))
            }
        }
    }
}

/// Tells that the authentication code is not that of the data. A read error could tell it too, but
/// would cost salvage what the last bytes decode to.
#[derive(Clone, Default)]
pub(crate) struct Tamper(Arc<AtomicBool>);

impl Tamper {
    #[cfg(feature = "aes")]
    fn set(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_set(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
