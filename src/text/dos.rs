//! Tells text from binary data, and turns DOS text into UTF-8 with LF. Both work on a stream.

use std::io::{self, Write};

use super::Encoding;
use super::encoding::Table;

const END_OF_FILE: u8 = 0x1a;
/// Editors and CP/M left stale bytes between the Ctrl-Z and the end of its 128-byte record.
const RECORD: u64 = 128;
/// Less text than this before other bytes is the signature of a binary format, as in PNG.
const SHORTEST_WITH_TAIL: u64 = 8;
/// Text may have one control byte that it does not usually hold in this many, or about 3%. Random
/// bytes have more than twice that share.
const BYTES_PER_ODD_CONTROL: u64 = 32;

/// What follows the text of a file, from its first Ctrl-Z or NUL on.
#[derive(Default)]
struct Tail {
    length: u64,
    start: Vec<u8>,
    has_data: bool,
}

/// Looks at a whole file, to say whether and how it should be converted.
pub(crate) struct TextDetector {
    /// The bytes before the tail.
    length: u64,
    start: Vec<u8>,
    odd_controls: u64,
    high_bytes: u64,
    has_line_end: bool,
    tail: Tail,
    utf8: encoding_rs::Decoder,
    is_utf8: bool,
}

/// Keeps enough of the first bytes to hold a signature.
fn keep_start(start: &mut Vec<u8>, bytes: &[u8]) {
    start.extend(bytes.iter().take(8 - start.len()));
}

impl TextDetector {
    pub fn new() -> Self {
        Self {
            length: 0,
            start: Vec::new(),
            odd_controls: 0,
            high_bytes: 0,
            has_line_end: false,
            tail: Tail::default(),
            utf8: encoding_rs::UTF_8.new_decoder_without_bom_handling(),
            is_utf8: true,
        }
    }

    pub fn feed(&mut self, bytes: &[u8]) {
        let end =
            if self.tail.length > 0 { Some(0) } else { memchr::memchr2(END_OF_FILE, 0, bytes) };
        let (text, tail) = bytes.split_at(end.unwrap_or(bytes.len()));
        let count = |wanted: fn(&&u8) -> bool| text.iter().filter(wanted).count() as u64;
        self.length += text.len() as u64;
        // Bell to CR and Escape are usual in text, and so are the PC's four triangles.
        self.odd_controls +=
            count(|byte| matches!(byte, 0x01..=0x06 | 0x0e | 0x0f | 0x12..=0x19 | 0x1c | 0x1d));
        self.high_bytes += count(|byte| !byte.is_ascii());
        self.has_line_end |= text.contains(&b'\n');
        keep_start(&mut self.start, text);
        self.check_utf8(text, false);

        self.tail.length += tail.len() as u64;
        self.tail.has_data |=
            tail.iter().any(|byte| !matches!(*byte, END_OF_FILE | 0 | b'\r' | b'\n'));
        keep_start(&mut self.tail.start, tail);
    }

    fn has_tail_of_text(&self) -> bool {
        let Tail { length, ref start, has_data } = self.tail;
        let has_lines = self.has_line_end && self.length >= SHORTEST_WITH_TAIL;
        let ends_a_record = length <= RECORD && (self.length + length).is_multiple_of(RECORD);
        match start[..] {
            [] => true,
            [0, ..] => has_lines && !has_data,
            _ if !has_data => self.length > 0 || length == 1,
            // SAUCE is the record that describes a piece of ANSI art.
            _ => {
                start.starts_with(b"\x1aSAUCE")
                    || start.starts_with(b"\x1aCOMNT")
                    || (has_lines && ends_a_record)
            }
        }
    }

    fn check_utf8(&mut self, text: &[u8], is_last: bool) {
        if self.is_utf8 {
            let mut scratch = vec![0; text.len() + 16];
            let (result, ..) =
                self.utf8.decode_to_utf8_without_replacement(text, &mut scratch, is_last);
            self.is_utf8 = result == encoding_rs::DecoderResult::InputEmpty;
        }
    }

    /// A converter if the file is text. Without a chosen `encoding`, text is CP437 unless it is
    /// valid UTF-8. In doubt a file counts as binary, since then it stays as it is.
    pub fn finish(mut self, encoding: Option<Encoding>) -> Option<TextConverter> {
        self.check_utf8(&[], true);
        // A tiny program may have no control byte at all.
        let may_be_code = !self.has_line_end
            && !self.is_utf8
            && encoding.is_none()
            && self.high_bytes * 4 > self.length;
        let is_text = self.has_tail_of_text()
            && self.odd_controls * BYTES_PER_ODD_CONTROL <= self.length
            && !may_be_code
            && !self.start.starts_with(b"%PDF-");
        let guess = if self.is_utf8 { Encoding::UTF8 } else { Encoding::CP437 };
        let encoding = encoding.filter(|_| self.high_bytes > 0).unwrap_or(guess);
        is_text.then(|| TextConverter::new(encoding, self.length))
    }
}

/// The encoding of a whole file if it is text, and `None` if it is not or there is doubt. That is
/// the `chosen` encoding, or else UTF-8 if valid and CP437 if not. Plain ASCII is UTF-8.
///
/// ```
/// use oldzip::text::{Encoding, detect};
///
/// assert_eq!(detect(b"caf\x82\r\n\x1a", None), Some(Encoding::CP437));
/// assert_eq!(detect(b"MZ\0\0", None), None);
/// ```
pub fn detect(content: &[u8], chosen: Option<Encoding>) -> Option<Encoding> {
    let mut detector = TextDetector::new();
    content.chunks(64 << 10).for_each(|chunk| detector.feed(chunk));
    detector.finish(chosen).map(|converter| converter.encoding)
}

/// Decoded `text` with LF for CR LF, up to any Ctrl-Z and without NULs that pad it.
#[cfg(feature = "cli")]
pub(crate) fn without_dos_marks(text: &str) -> String {
    let text = text.split(char::from(END_OF_FILE)).next().unwrap_or_default();
    text.trim_end_matches('\0').replace("\r\n", "\n")
}

/// Converts the file that a `TextDetector` has seen.
pub(crate) struct TextConverter {
    encoding: Encoding,
    /// For encodings whose characters may be split between two chunks.
    stream: Option<encoding_rs::Decoder>,
    remaining: u64,
    /// The last chunk ended in CR, whose fate depends on the next byte.
    held_return: bool,
}

impl TextConverter {
    fn new(encoding: Encoding, remaining: u64) -> Self {
        let stream = match encoding.0 {
            Table::Web(table) => Some(table.new_decoder_without_bom_handling()),
            Table::Dos(..) => None,
        };
        Self { encoding, stream, remaining, held_return: false }
    }

    pub fn convert(&mut self, chunk: &[u8], output: &mut dyn Write) -> io::Result<()> {
        let wanted = usize::try_from(self.remaining).unwrap_or(usize::MAX).min(chunk.len());
        if wanted == 0 {
            return Ok(());
        }
        self.remaining -= wanted as u64;
        let is_last = self.remaining == 0;
        let mut text = String::from(if self.held_return { "\r" } else { "" });
        match &mut self.stream {
            Some(stream) => {
                text.reserve(stream.max_utf8_buffer_length(wanted).unwrap_or(0));
                // With that much room the decoder takes all of its input.
                let _ = stream.decode_to_string(&chunk[..wanted], &mut text, is_last);
            }
            None => text.push_str(&self.encoding.decode(&chunk[..wanted])),
        }
        self.held_return = !is_last && text.ends_with('\r');
        if self.held_return {
            text.pop();
        }
        output.write_all(text.replace("\r\n", "\n").as_bytes())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The conversion of `bytes`, which must not depend on how they are cut into chunks.
    fn converted(bytes: &[u8], encoding: Option<&str>) -> Option<String> {
        let [whole, bytewise] = [bytes.len().max(1), 1].map(|size| {
            let mut detector = TextDetector::new();
            bytes.chunks(size).for_each(|chunk| detector.feed(chunk));
            let mut converter = detector.finish(encoding.map(|name| name.parse().unwrap()))?;
            let mut output = Vec::new();
            bytes.chunks(size).for_each(|chunk| converter.convert(chunk, &mut output).unwrap());
            Some(String::from_utf8(output).unwrap())
        });
        assert_eq!(whole, bytewise);
        whole
    }

    #[test]
    fn dos_text_loses_its_returns_and_end_mark() {
        assert_eq!(converted(b"caf\x82\r\n\xc9\xcd\r\n\x1a\x1a\0", None).unwrap(), "café\n╔═\n");
        assert_eq!(converted(b"over\rstrike\r", None).unwrap(), "over\rstrike\r");
    }

    #[test]
    fn utf8_is_not_decoded_twice() {
        assert_eq!(converted("café\r\n".as_bytes(), None).unwrap(), "café\n");
    }

    #[test]
    fn double_byte_characters_survive_any_split() {
        assert_eq!(converted(b"\x95\x5c\x8e\xa6\r\n", Some("sjis")).unwrap(), "表示\n");
    }

    #[test]
    fn stale_bytes_in_the_last_record_are_dropped() {
        let file = [&b"one record\r\n\x1a"[..], &[b'x'; 115]].concat();
        assert_eq!(converted(&file, None).unwrap(), "one record\n");
    }

    #[test]
    fn nul_padding_and_a_sauce_record_are_dropped() {
        assert_eq!(converted(b"\x10 padded \x11\r\n\0\0\0", None).unwrap(), "\x10 padded \x11\n");
        assert_eq!(converted(b"\xdb\xdb\r\n\x1aSAUCE00\0\x01", None).unwrap(), "██\n");
    }

    #[test]
    fn binaries_and_text_after_a_ctrl_z_are_left_alone() {
        assert_eq!(converted(b"MZ\0\0\r\n", None), None);
        assert_eq!(converted(b"\xb8\x40\x4c\xcd\x21", None), None);
        assert_eq!(converted(b"%PDF-1.1\r\n%\xe2\xe3\r\n", None), None);
        assert_eq!(converted(b"\xb4\x09\xba\x08\x01\xcd\x21\xc3Hi\r\n$", None), None);
        assert_eq!(converted(b"Font file\r\n\x1aand its data", None), None);
    }
}
