//! Little-endian fields, taken from and added to bytes (APPNOTE 4.4.1.1).

/// Takes fields from the front of a slice. Each gives `None` if the slice is too short.
pub(super) struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    /// The fields that follow `signature`, if `bytes` start with it.
    #[inline]
    pub fn after(signature: &[u8], bytes: &'a [u8]) -> Option<Self> {
        let (start, rest) = bytes.split_at_checked(signature.len())?;
        (start == signature).then_some(Self(rest))
    }

    #[inline]
    pub fn u8(&mut self) -> Option<u8> {
        self.array().map(u8::from_le_bytes)
    }

    #[inline]
    pub fn u16(&mut self) -> Option<u16> {
        self.array().map(u16::from_le_bytes)
    }

    #[inline]
    pub fn u32(&mut self) -> Option<u32> {
        self.array().map(u32::from_le_bytes)
    }

    #[inline]
    pub fn u64(&mut self) -> Option<u64> {
        self.array().map(u64::from_le_bytes)
    }

    #[inline]
    fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (field, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(*field)
    }

    #[inline]
    pub fn bytes(&mut self, length: u16) -> Option<&'a [u8]> {
        self.0.split_off(..usize::from(length))
    }
}

/// Appends each value's little-endian bytes to a `Vec<u8>`.
macro_rules! put {
    ($output:expr, $($value:expr),+ $(,)?) => {{
        $($output.extend_from_slice(&$value.to_le_bytes());)+
    }};
}
pub(super) use put;
