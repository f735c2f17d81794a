//! Tells text from binary data, and turns DOS text into UTF-8 with LF. Both work on a stream.

use std::io::{self, Write};

use super::Encoding;
use super::encoding::Table;

const END_OF_FILE: u8 = 0x1a;
/// Editors and CP/M left stale bytes between the Ctrl-Z and the end of its 128-byte record.
const RECORD: u64 = 128;

/// Looks at a whole file, to say whether and how it should be converted.
pub(crate) struct TextDetector {
    /// The bytes before the first Ctrl-Z.
    length: u64,
    odd_controls: u64,
    high_bytes: u64,
    has_nul: bool,
    /// The bytes from the first Ctrl-Z on.
    tail_length: u64,
    tail_is_padding: bool,
    utf8: encoding_rs::Decoder,
    is_utf8: bool,
}

impl TextDetector {
    pub fn new() -> Self {
        Self {
            length: 0,
            odd_controls: 0,
            high_bytes: 0,
            has_nul: false,
            tail_length: 0,
            tail_is_padding: true,
            utf8: encoding_rs::UTF_8.new_decoder_without_bom_handling(),
            is_utf8: true,
        }
    }

    pub fn feed(&mut self, bytes: &[u8]) {
        let end = if self.tail_length > 0 { Some(0) } else { memchr::memchr(END_OF_FILE, bytes) };
        let (text, tail) = bytes.split_at(end.unwrap_or(bytes.len()));
        let count = |wanted: fn(&&u8) -> bool| text.iter().filter(wanted).count() as u64;
        self.length += text.len() as u64;
        self.odd_controls += count(|byte| matches!(byte, 0..=0x06 | 0x0e..=0x1a | 0x1c..=0x1f));
        self.high_bytes += count(|byte| !byte.is_ascii());
        self.has_nul |= text.contains(&0);
        self.tail_length += tail.len() as u64;
        self.tail_is_padding &=
            tail.iter().all(|byte| matches!(*byte, END_OF_FILE | 0 | b'\r' | b'\n'));
        self.check_utf8(text, false);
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
        let fills_last_record = self.tail_length <= RECORD
            && self.length >= RECORD
            && (self.length + self.tail_length).is_multiple_of(RECORD);
        let is_text = !self.has_nul
            && (self.length > 0 || self.tail_length <= 1)
            && self.odd_controls * 32 <= self.length
            && (self.tail_is_padding || fills_last_record);
        let guess = if self.is_utf8 { Encoding::UTF8 } else { Encoding::CP437 };
        let encoding = encoding.filter(|_| self.high_bytes > 0).unwrap_or(guess);
        is_text.then(|| TextConverter::new(encoding, self.length))
    }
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
        let file = [&[b'a'; 200][..], b"\x1a", &[b'x'; 55]].concat();
        assert_eq!(converted(&file, None).unwrap(), "a".repeat(200));
    }

    #[test]
    fn binaries_and_text_after_a_ctrl_z_are_left_alone() {
        assert_eq!(converted(b"MZ\0\0\r\n", None), None);
        assert_eq!(converted(b"\xb4\x09\xba\x08\x01\xcd\x21\xc3Hi\r\n$", None), None);
        assert_eq!(converted(b"Font file\r\n\x1aand its data", None), None);
    }
}
