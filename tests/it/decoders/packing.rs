//! Writes streams field by field. The benchmarks use this too.

pub const ESCAPE: usize = 256;

#[derive(Default)]
pub struct Packer {
    pub bytes: Vec<u8>,
    bits: usize,
}

impl Packer {
    pub fn put(&mut self, value: usize, width: usize) -> &mut Self {
        for place in 0..width {
            self.bytes.resize(self.bits / 8 + 1, 0);
            self.bytes[self.bits / 8] |= ((value >> place & 1) as u8) << (self.bits % 8);
            self.bits += 1;
        }
        self
    }

    /// A Deflate code, which goes highest bit first.
    pub fn code(&mut self, code: usize, width: usize) -> &mut Self {
        self.put(code.reverse_bits() >> (usize::BITS as usize - width), width)
    }

    pub fn stored_block(&mut self, is_last: bool, content: &[u8]) -> &mut Self {
        self.put(is_last.into(), 3);
        let length = content.len() as u16;
        self.bytes.extend([&length.to_le_bytes(), &(!length).to_le_bytes(), content].concat());
        self.bits = 8 * self.bytes.len();
        self
    }

    /// The header of a dynamic Deflate block, with each width spelled out in four bits.
    pub fn dynamic_header(
        &mut self,
        is_last: bool,
        literals: &[usize],
        distances: &[usize],
    ) -> &mut Self {
        self.put(is_last.into(), 1).put(2, 2);
        self.put(literals.len() - 257, 5).put(distances.len() - 1, 5).put(15, 4).put(0, 9);
        for _ in 0..16 {
            self.put(4, 3);
        }
        literals.iter().chain(distances).fold(self, |packer, &width| packer.code(width, 4))
    }
}

/// One step of a Shrink stream.
#[derive(Clone, Copy, Debug)]
pub enum Shrink {
    Code(usize),
    Clear,
}

/// The stream for `steps`, with the codes widened just when one needs it.
pub fn shrink(steps: impl IntoIterator<Item = Shrink>) -> Vec<u8> {
    let (mut packer, mut width) = (Packer::default(), 9);
    for step in steps {
        match step {
            Shrink::Clear => packer.put(ESCAPE, width).put(2, width),
            Shrink::Code(code) => {
                while code >> width != 0 {
                    packer.put(ESCAPE, width).put(1, width);
                    width += 1;
                }
                packer.put(code, width)
            }
        };
    }
    packer.bytes
}

/// Codes that fill every slot up to `top` with ever longer runs of `a`.
pub fn chain(top: usize) -> impl Iterator<Item = Shrink> + Clone {
    [b'a'.into()].into_iter().chain(ESCAPE + 1..=top).map(Shrink::Code)
}

/// The number of bytes that `chain` decodes to.
pub fn chain_size(top: usize) -> usize {
    (1..=top - ESCAPE + 1).sum()
}
