//! The hashes that archivists' lists and catalogues use: MD5, SHA-1 and SHA-256.

use std::fmt;

use md5::Md5;
use sha1::Sha1;
use sha2::{Digest as _, Sha256};

/// A hash function. MD5 and SHA-1 tell damage as well as SHA-256 does, but can be forged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum HashAlgorithm {
    /// MD5 (RFC 1321).
    Md5,
    /// SHA-1 (FIPS 180-4).
    Sha1,
    /// SHA-256 (FIPS 180-4).
    Sha256,
}

impl HashAlgorithm {
    pub(crate) const ALL: [Self; 3] = [Self::Md5, Self::Sha1, Self::Sha256];

    /// Its name in options and reports: `md5`, `sha1` or `sha256`.
    pub fn id(self) -> &'static str {
        match self {
            Self::Md5 => "md5",
            Self::Sha1 => "sha1",
            Self::Sha256 => "sha256",
        }
    }

    /// The bytes in one of its values.
    pub(crate) fn size(self) -> usize {
        match self {
            Self::Md5 => 16,
            Self::Sha1 => 20,
            Self::Sha256 => 32,
        }
    }
}

/// Its name in a sentence, such as `SHA-1`.
impl fmt::Display for HashAlgorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Md5 => "MD5",
            Self::Sha1 => "SHA-1",
            Self::Sha256 => "SHA-256",
        })
    }
}

/// The hash of some content. It prints as lower-case hex digits.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct HashValue {
    algorithm: HashAlgorithm,
    /// Zeros follow a value that is shorter.
    bytes: [u8; 32],
}

impl HashValue {
    /// `None` unless `bytes` have the algorithm's size.
    pub(crate) fn new(algorithm: HashAlgorithm, bytes: &[u8]) -> Option<Self> {
        (bytes.len() == algorithm.size()).then(|| {
            let mut value = Self { algorithm, bytes: [0; 32] };
            value.bytes[..bytes.len()].copy_from_slice(bytes);
            value
        })
    }

    /// Reads hex digits in either case. Their number tells the algorithm.
    pub fn from_hex(digits: &str) -> Option<Self> {
        let algorithm = HashAlgorithm::ALL.into_iter().find(|it| it.size() * 2 == digits.len())?;
        let mut bytes = [0; 32];
        for (position, digit) in digits.chars().enumerate() {
            bytes[position / 2] = bytes[position / 2] << 4 | digit.to_digit(16)? as u8;
        }
        Some(Self { algorithm, bytes })
    }

    /// The function that gave it.
    pub fn algorithm(&self) -> HashAlgorithm {
        self.algorithm
    }

    /// Its bytes.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.algorithm.size()]
    }
}

impl fmt::Display for HashValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_bytes().iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

impl fmt::Debug for HashValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {self}", self.algorithm)
    }
}

/// A set of algorithms, which are worked out together in one pass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Algorithms([bool; HashAlgorithm::ALL.len()]);

impl Algorithms {
    pub fn contains(self, algorithm: HashAlgorithm) -> bool {
        self.0[algorithm as usize]
    }

    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    /// In the order of `HashAlgorithm::ALL`.
    pub fn iter(self) -> impl Iterator<Item = HashAlgorithm> + Clone {
        HashAlgorithm::ALL.into_iter().filter(move |it| self.contains(*it))
    }

    pub fn start(self) -> Hasher {
        Hasher {
            algorithms: self,
            md5: self.contains(HashAlgorithm::Md5).then(Md5::new),
            sha1: self.contains(HashAlgorithm::Sha1).then(Sha1::new),
            sha256: self.contains(HashAlgorithm::Sha256).then(Sha256::new),
        }
    }

    /// The values in a `digest` that a `Hasher` of this set gave.
    pub fn values(self, mut digest: &[u8]) -> impl Iterator<Item = HashValue> {
        self.iter().map_while(move |it| HashValue::new(it, digest.split_off(..it.size())?))
    }
}

impl FromIterator<HashAlgorithm> for Algorithms {
    fn from_iter<I: IntoIterator<Item = HashAlgorithm>>(algorithms: I) -> Self {
        let mut set = Self::default();
        algorithms.into_iter().for_each(|algorithm| set.0[algorithm as usize] = true);
        set
    }
}

/// Hashes one content with each of some `Algorithms`.
#[derive(Clone)]
pub(crate) struct Hasher {
    algorithms: Algorithms,
    md5: Option<Md5>,
    sha1: Option<Sha1>,
    sha256: Option<Sha256>,
}

impl Hasher {
    pub fn update(&mut self, bytes: &[u8]) {
        self.md5.iter_mut().for_each(|it| it.update(bytes));
        self.sha1.iter_mut().for_each(|it| it.update(bytes));
        self.sha256.iter_mut().for_each(|it| it.update(bytes));
    }

    /// The bytes of all the values, one behind the other.
    pub fn digest(self) -> Vec<u8> {
        let md5 = self.md5.into_iter().flat_map(Md5::finalize);
        let sha1 = self.sha1.into_iter().flat_map(Sha1::finalize);
        md5.chain(sha1).chain(self.sha256.into_iter().flat_map(Sha256::finalize)).collect()
    }

    pub fn values(self) -> Vec<HashValue> {
        let algorithms = self.algorithms;
        algorithms.values(&self.digest()).collect()
    }
}
