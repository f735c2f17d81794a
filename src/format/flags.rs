//! The general-purpose flags of a header (APPNOTE 4.4.4).

use crate::codec::{ImplodeVariant, Method, StreamFormat};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Flags(pub u16);

impl Flags {
    pub const ENCRYPTED: Self = Self(1);
    /// Bits 1 and 2 mean this under Implode. Other methods note their level of effort there.
    const IMPLODE_8K_WINDOW: Self = Self(1 << 1);
    const IMPLODE_LITERAL_TREE: Self = Self(1 << 2);
    /// The CRC and sizes follow the data, and the local header need not have them.
    pub const DESCRIPTOR: Self = Self(1 << 3);
    /// PKWARE's own ciphers, in place of ZipCrypto (APPNOTE 7).
    pub const STRONG_ENCRYPTION: Self = Self(1 << 6);
    /// The name and the comment are UTF-8 (APPNOTE D.2).
    pub const UTF8: Self = Self(1 << 11);
    /// The directory is encrypted, and the local headers are masked (APPNOTE 7.1.8).
    pub const ENCRYPTED_DIRECTORY: Self = Self(1 << 13);

    pub fn has(self, flag: Self) -> bool {
        self.0 & flag.0 != 0
    }

    #[must_use]
    pub fn with(self, flag: Self, is_set: bool) -> Self {
        Self(if is_set { self.0 | flag.0 } else { self.0 & !flag.0 })
    }

    /// The flags that describe a stream of `format`.
    pub fn of(format: StreamFormat) -> Self {
        format.implode_variant().map_or_else(Self::default, |variant| {
            Self::default()
                .with(Self::IMPLODE_8K_WINDOW, variant.has_8k_window())
                .with(Self::IMPLODE_LITERAL_TREE, variant.has_literal_tree())
        })
    }

    /// These flags, with those that describe a stream set for `format`.
    #[must_use]
    pub fn for_format(self, format: StreamFormat) -> Self {
        let others =
            self.with(Self::IMPLODE_8K_WINDOW, false).with(Self::IMPLODE_LITERAL_TREE, false);
        Self(others.0 | Self::of(format).0)
    }

    /// The format of a stream of `method` under these flags.
    pub fn stream_format(self, method: Method) -> StreamFormat {
        if method != Method::IMPLODE {
            return method.into();
        }
        let (window, literals) = (Self::IMPLODE_8K_WINDOW, Self::IMPLODE_LITERAL_TREE);
        StreamFormat::implode(ImplodeVariant::new(self.has(window), self.has(literals)))
    }
}
