//! The choices that a method leaves open: those a decoder must be told, and those of an encoder.

use super::method::Method;

/// The window size and literal coding of an Implode stream. A ZIP keeps them in header flags
/// (APPNOTE 4.4.4).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ImplodeVariant {
    /// 4 KB window, two trees: PKZIP's choice for binary files.
    #[default]
    Raw4k,
    /// 8 KB window, two trees.
    Raw8k,
    /// 4 KB window, three trees.
    Coded4k,
    /// 8 KB window, three trees: PKZIP's choice for text.
    Coded8k,
    /// `Raw8k` as PKZIP 1.01 and 1.02 wrote it, with a minimum match of 3.
    Raw8kPkzip101,
    /// `Coded4k` as PKZIP 1.01 and 1.02 wrote it, with a minimum match of 2.
    Coded4kPkzip101,
}

impl ImplodeVariant {
    pub(crate) fn new(has_8k_window: bool, has_literal_tree: bool) -> Self {
        match (has_8k_window, has_literal_tree) {
            (false, false) => Self::Raw4k,
            (true, false) => Self::Raw8k,
            (false, true) => Self::Coded4k,
            (true, true) => Self::Coded8k,
        }
    }

    pub(crate) fn has_8k_window(self) -> bool {
        matches!(self, Self::Raw8k | Self::Coded8k | Self::Raw8kPkzip101)
    }

    pub(crate) fn has_literal_tree(self) -> bool {
        matches!(self, Self::Coded4k | Self::Coded8k | Self::Coded4kPkzip101)
    }

    pub(crate) fn minimum_match(self) -> usize {
        match self {
            Self::Raw4k | Self::Raw8k | Self::Coded4kPkzip101 => 2,
            Self::Coded4k | Self::Coded8k | Self::Raw8kPkzip101 => 3,
        }
    }

    /// How PKZIP 1.01 read the same flags, where that differs.
    fn pkzip101_reading(self) -> Option<Self> {
        match self {
            Self::Raw8k => Some(Self::Raw8kPkzip101),
            Self::Coded4k => Some(Self::Coded4kPkzip101),
            _ => None,
        }
    }
}

/// What a decoder must be told about a stream: its method and, for Implode, its variant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StreamFormat {
    method: Method,
    variant: ImplodeVariant,
}

impl StreamFormat {
    /// An Implode stream of this variant. For any other stream, convert its [`Method`].
    pub fn implode(variant: ImplodeVariant) -> Self {
        Self { method: Method::IMPLODE, variant }
    }

    /// The method.
    pub fn method(self) -> Method {
        self.method
    }

    /// The variant, if the method is Implode.
    pub fn implode_variant(self) -> Option<ImplodeVariant> {
        (self.method == Method::IMPLODE).then_some(self.variant)
    }

    /// The other thing that the same header can mean, if PKZIP 1.01 or 1.02 wrote it.
    pub(crate) fn pkzip101_reading(self) -> Option<Self> {
        self.implode_variant()?.pkzip101_reading().map(Self::implode)
    }
}

impl From<Method> for StreamFormat {
    fn from(method: Method) -> Self {
        Self { method, variant: ImplodeVariant::default() }
    }
}

/// The widest code that the Shrink encoder uses before it clears. PKZIP used both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ShrinkWidth {
    /// Codes up to 4095.
    Twelve,
    /// Codes up to 8191.
    #[default]
    Thirteen,
}

/// The size of the blocks that the `huffman` method codes: 1, 2, 4, 8 or 16 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BlockBits(u8);

impl BlockBits {
    pub(crate) const ALL: [Self; 5] = [Self(1), Self(2), Self(4), Self(8), Self(16)];

    /// `None` unless `bits` is one of the five sizes.
    pub fn new(bits: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|size| size.0 == bits)
    }

    /// The number of bits.
    pub fn get(self) -> u8 {
        self.0
    }
}

/// A method to compress with, and any choices fixed for its encoder. A [`Method`] converts into
/// one that leaves every choice to the encoder. A choice for another method has no effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Compression {
    pub(crate) method: Method,
    pub(crate) implode_variant: Option<ImplodeVariant>,
    pub(crate) shrink_width: ShrinkWidth,
    pub(crate) block_bits: Option<BlockBits>,
}

impl Compression {
    /// The method.
    pub fn method(self) -> Method {
        self.method
    }

    /// Fixes the Implode variant. Otherwise it is the smaller of `Raw4k` and `Coded8k`.
    #[must_use]
    pub fn implode_variant(self, variant: ImplodeVariant) -> Self {
        Self { implode_variant: Some(variant), ..self }
    }

    /// Sets the widest Shrink code.
    #[must_use]
    pub fn shrink_width(self, shrink_width: ShrinkWidth) -> Self {
        Self { shrink_width, ..self }
    }

    /// Fixes the block size of `huffman`. Otherwise it is the one with the smallest output.
    #[must_use]
    pub fn block_bits(self, bits: BlockBits) -> Self {
        Self { block_bits: Some(bits), ..self }
    }
}

impl From<Method> for Compression {
    fn from(method: Method) -> Self {
        let shrink_width = ShrinkWidth::default();
        Self { method, implode_variant: None, shrink_width, block_bits: None }
    }
}
