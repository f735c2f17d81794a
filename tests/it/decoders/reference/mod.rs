//! Plain, slow decoders that follow the formats step by step, as oracles for the fast ones. They
//! use only `std`, so that fuzz targets can include this folder.

mod bits;
mod dcl;
mod deflate;
mod implode;
mod reduce;
mod shrink;

use bits::Bits;

/// What a stream decodes to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    /// All that decoded, up to the stated size.
    pub content: Vec<u8>,
    /// The length of the stream if it ended well, or `None` if it is damaged.
    pub consumed: Option<usize>,
}

/// The settings of an Implode stream.
#[derive(Clone, Copy, Debug)]
pub struct Implode {
    pub has_8k_window: bool,
    pub has_literal_tree: bool,
    pub minimum_match: usize,
}

pub fn shrink(stream: &[u8], size: usize) -> Decoded {
    run(stream, size, |bits, content| shrink::decode(bits, size, content))
}

/// `factor` is from 1 to 4.
pub fn reduce(factor: usize, stream: &[u8], size: usize) -> Decoded {
    run(stream, size, |bits, content| reduce::decode(factor, bits, size, content))
}

pub fn implode(settings: Implode, stream: &[u8], size: usize) -> Decoded {
    run(stream, size, |bits, content| implode::decode(settings, bits, size, content))
}

pub fn dcl(stream: &[u8], size: usize) -> Decoded {
    run(stream, size, |bits, content| dcl::decode(bits, size, content))
}

pub fn deflate(stream: &[u8], size: usize) -> Decoded {
    run(stream, size, |bits, content| deflate::decode(bits, size, content))
}

fn run(
    stream: &[u8],
    size: usize,
    decode: impl FnOnce(&mut Bits<'_>, &mut Vec<u8>) -> Option<()>,
) -> Decoded {
    let (mut bits, mut content) = (Bits::new(stream), Vec::new());
    let consumed = decode(&mut bits, &mut content).map(|()| bits.bytes_used());
    content.truncate(size);
    Decoded { content, consumed }
}

/// Repeats earlier content a byte at a time. Before the start there are zeros.
fn copy(content: &mut Vec<u8>, distance: usize, length: usize) {
    for _ in 0..length {
        content.push(content.len().checked_sub(distance).map_or(0, |from| content[from]));
    }
}
