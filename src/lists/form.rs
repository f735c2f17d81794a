//! Tells from a list's first bytes how wide its characters are.

/// How the code units of a text lie in its bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// UTF-8 or a legacy code page.
    Bytes,
    Utf16(Order),
    Utf32(Order),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    LowFirst,
    HighFirst,
}

/// UTF-32 comes first, as its mark and its text can pass for UTF-16.
const WIDE_FORMS: [Form; 4] = [
    Form::Utf32(Order::LowFirst),
    Form::Utf32(Order::HighFirst),
    Form::Utf16(Order::LowFirst),
    Form::Utf16(Order::HighFirst),
];
const BYTE_ORDER_MARK: u32 = 0xfeff;

impl Form {
    pub fn of(sample: &[u8]) -> Self {
        let is_marked = |form: &Self| form.units(sample).next() == Some(BYTE_ORDER_MARK);
        let marked = WIDE_FORMS.into_iter().find(is_marked);
        marked
            .or_else(|| WIDE_FORMS.into_iter().find(|form| form.suits_unmarked(sample)))
            .unwrap_or(Self::Bytes)
    }

    /// Whether `sample` starts with a whole line of plain bytes, so that a pipe need not be
    /// waited on for more.
    pub fn is_plain_from_the_start(sample: &[u8]) -> bool {
        let end = sample.iter().position(|byte| *byte < b'\t' || matches!(byte, b'\n' | b'\r'));
        let is_marked = sample.starts_with(b"\xff\xfe") || sample.starts_with(b"\xfe\xff");
        !is_marked && end.is_some_and(|end| end >= 2 && matches!(sample[end], 0 | b'\n' | b'\r'))
    }

    pub fn width(self) -> usize {
        match self {
            Self::Bytes => 1,
            Self::Utf16(_) => 2,
            Self::Utf32(_) => 4,
        }
    }

    pub fn unit(self, bytes: &[u8]) -> u32 {
        let append = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
        match self {
            Self::Utf16(Order::LowFirst) | Self::Utf32(Order::LowFirst) => {
                bytes.iter().rev().fold(0, append)
            }
            _ => bytes.iter().fold(0, append),
        }
    }

    pub fn units(self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        bytes.chunks_exact(self.width()).map(move |unit| self.unit(unit))
    }

    /// Wide text has a line break of full width or is mostly Latin, and has bytes that narrow
    /// text never has.
    fn suits_unmarked(self, sample: &[u8]) -> bool {
        let padding = sample.iter().rev().take_while(|byte| **byte == 0).count();
        let has_odd_bytes = sample[..sample.len() - padding].iter().any(|byte| *byte < b'\t');
        let count = |wanted: fn(&u32) -> bool| self.units(sample).filter(wanted).count();
        let has_line_break = count(|unit| matches!(unit, 0x0a | 0x0d)) > 0;
        let is_latin = count(|unit| matches!(unit, 1..=0xff)) * 3 > count(|unit| *unit != 0) * 2;
        has_odd_bytes
            && count(|unit| *unit > u32::from(char::MAX)) == 0
            && (is_latin || (has_line_break && !is_narrow_with_stray_nuls(sample)))
    }

    /// `units` as UTF-8 if the form is wide, and as they are if not.
    pub fn narrow(self, units: &[u32]) -> Option<Vec<u8>> {
        let text: Option<String> = match self {
            Self::Bytes => return Some(units.iter().map(|unit| *unit as u8).collect()),
            Self::Utf16(_) => {
                char::decode_utf16(units.iter().map(|unit| *unit as u16)).map(Result::ok).collect()
            }
            Self::Utf32(_) => units.iter().map(|unit| char::from_u32(*unit)).collect(),
        };
        text.map(String::into_bytes)
    }
}

/// Whether `sample` is plain text but for NULs at the edges of its lines, or a blank stretch. Next
/// to a line break, those look like a wide one.
fn is_narrow_with_stray_nuls(sample: &[u8]) -> bool {
    // Wide text has fewer NULs in a row.
    const BLANK_STRETCH: [u8; 8] = [0; 8];
    let is_clean = |line: &[u8]| {
        let text = line.iter().position(|byte| *byte != 0).map_or(&[][..], |start| &line[start..]);
        let nuls = text.iter().position(|byte| *byte < b'\t').map_or(&[][..], |at| &text[at..]);
        nuls.iter().all(|byte| *byte == 0) || nuls.starts_with(&BLANK_STRETCH)
    };
    // A few names may be in a legacy code page, while much of wide text is no UTF-8.
    let foreign: usize = sample.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    foreign * 8 < sample.len()
        && !sample.windows(3).any(|bytes| bytes == b"\r\0\n")
        && sample.split(|byte| matches!(byte, b'\r' | b'\n')).all(is_clean)
}
