//! What the fuzz targets and their seeds share.

use std::io::Cursor;

use oldzip::codec::StreamFormat;
use oldzip::write::{NewMember, WriteOptions, Writer};
use oldzip::{Limit, Method, ReadOptions};

// The tests' own comparison of a decoder with its reference and across chunk sizes.
#[allow(dead_code, reason = "only the tests use the rest")]
#[path = "../../tests/it/decoders/check.rs"]
mod check;
#[path = "../../tests/it/decoders/reference/mod.rs"]
mod reference;
#[allow(clippy::should_implement_trait, reason = "`Rng::next` never ends, and is no iterator")]
#[path = "../../tests/it/support"]
pub mod support {
    pub mod content;
    pub mod mishaps;
    pub(crate) mod trickle;
}

/// The decoders that one target covers.
#[derive(Clone, Copy)]
pub enum Family {
    Shrink,
    Reduce,
    Implode,
    Dcl,
    Deflate,
    Experimental,
}

impl Family {
    pub fn formats(self) -> Vec<StreamFormat> {
        match self {
            Self::Shrink => vec![Method::SHRINK.into()],
            Self::Reduce => check::REDUCE_METHODS.map(StreamFormat::from).into(),
            Self::Implode => {
                check::IMPLODE_VARIANTS.map(|(variant, _)| StreamFormat::implode(variant)).into()
            }
            Self::Dcl => vec![Method::DCL_IMPLODE.into()],
            Self::Deflate => vec![Method::DEFLATE.into()],
            Self::Experimental => {
                Method::known().filter(|method| method.is_experimental()).map(Into::into).collect()
            }
        }
    }

    /// `input` is a choice of format, a size in 17 bits, and a stream.
    pub fn decode(self, input: &[u8]) {
        let [choice, low, high, stream @ ..] = input else { return };
        let formats = self.formats();
        let size = usize::from(choice >> 7) << 16 | usize::from(u16::from_le_bytes([*low, *high]));
        check::agreed(formats[usize::from(choice & 0x7f) % formats.len()], stream, size);
    }
}

/// An archive with `content` as its one member `A`, in the method that `choice` stands for.
pub fn archive_of(choice: u8, content: &[u8]) -> Option<Vec<u8>> {
    let methods: Vec<_> = Method::known().filter(|method| method.can_compress()).collect();
    let method = methods[usize::from(choice) % methods.len()];
    let mut writer = Writer::new(Vec::new(), WriteOptions::new().compression(method));
    writer.add(&NewMember::file("A"), Cursor::new(content)).ok()?;
    writer.finish().ok()
}

/// The fixtures' password, and limits that keep each run short.
pub fn read_options() -> ReadOptions {
    ReadOptions::new()
        .password("sesame")
        .limit(Limit::Output, 4 << 20)
        .limit(Limit::Memory, 32 << 20)
}
