//! What is known of some content without having it, and how that is worked out.

use crate::format::crc::Crc32;
use crate::hash::{Algorithms, HashAlgorithm, HashValue, Hasher};

/// Some of a content's size, CRC and hashes. A member has those that its reference states, and a
/// file all that any member has. They sort by size first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Fingerprint {
    pub size: Option<u64>,
    pub crc: Option<Crc32>,
    hashes: [Option<HashValue>; HashAlgorithm::ALL.len()],
}

/// Which parts a fingerprint has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Parts {
    size: bool,
    crc: bool,
    hashes: Algorithms,
}

impl Fingerprint {
    pub fn of_crc(size: Option<u64>, crc: Crc32) -> Self {
        Self { size, crc: Some(crc), ..Self::default() }
    }

    /// The same with `hash`, in the place of any other of its algorithm.
    pub fn with(mut self, hash: HashValue) -> Self {
        self.hashes[hash.algorithm() as usize] = Some(hash);
        self
    }

    pub fn hashes(&self) -> impl Iterator<Item = HashValue> + use<> {
        self.hashes.into_iter().flatten()
    }

    pub fn algorithms(&self) -> Algorithms {
        self.hashes().map(|hash| hash.algorithm()).collect()
    }

    /// Whether other content never matches it by chance, as may happen with only a CRC.
    pub fn rules_out_chance(&self) -> bool {
        self.hashes().next().is_some()
    }

    pub fn parts(&self) -> Parts {
        Parts { size: self.size.is_some(), crc: self.crc.is_some(), hashes: self.algorithms() }
    }

    /// The same without all but `parts`.
    pub fn only(&self, parts: Parts) -> Self {
        Self {
            size: self.size.filter(|_| parts.size),
            crc: self.crc.filter(|_| parts.crc),
            hashes: self.hashes.map(|hash| hash.filter(|it| parts.hashes.contains(it.algorithm()))),
        }
    }

    /// Whether the content that has been `measured` is this one.
    pub fn fits(&self, measured: &Self) -> bool {
        measured.only(self.parts()) == *self
    }

    pub fn is_of_nothing(&self) -> bool {
        self.fits(&Summer::new(self.algorithms()).fingerprint())
    }
}

/// Takes the size, the CRC and some hashes of a stream in one pass.
#[derive(Clone)]
pub(super) struct Summer {
    size: u64,
    crc: crc32fast::Hasher,
    /// `None` without algorithms, which spares a search by CRC the copying of its state.
    hasher: Option<Hasher>,
}

impl Summer {
    pub fn new(algorithms: Algorithms) -> Self {
        let hasher = (!algorithms.is_empty()).then(|| algorithms.start());
        Self { size: 0, crc: crc32fast::Hasher::new(), hasher }
    }

    pub fn update(&mut self, bytes: &[u8]) {
        self.size += bytes.len() as u64;
        self.crc.update(bytes);
        self.hasher.iter_mut().for_each(|hasher| hasher.update(bytes));
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn crc(&self) -> Crc32 {
        self.crc.clone().finalize().into()
    }

    /// That of the bytes so far.
    pub fn fingerprint(&self) -> Fingerprint {
        let hashes = self.hasher.iter().cloned().flat_map(Hasher::values);
        hashes.fold(Fingerprint::of_crc(Some(self.size), self.crc()), Fingerprint::with)
    }
}
