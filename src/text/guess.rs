//! Which encodings could be behind some bytes. Only a reader of the language can tell for sure.

use super::Encoding;

const CANDIDATES: [&str; 12] = [
    "utf-8",
    "cp437",
    "cp850",
    "cp852",
    "cp866",
    "koi8-r",
    "cp1251",
    "cp1252",
    "shift-jis",
    "gbk",
    "big5",
    "euc-kr",
];

impl Encoding {
    /// The widespread encodings in which all the `samples` are valid text. Of several that give
    /// the same text, only the first is returned.
    pub fn candidates(samples: &[&[u8]]) -> Vec<Self> {
        let mut texts: Vec<(Self, String)> = Vec::new();
        for encoding in CANDIDATES.iter().filter_map(|name| name.parse::<Self>().ok()) {
            let text: String = samples.iter().map(|sample| encoding.decode(sample)).collect();
            if !text.contains(is_undefined) && texts.iter().all(|(_, seen)| *seen != text) {
                texts.push((encoding, text));
            }
        }
        texts.into_iter().map(|(encoding, _)| encoding).collect()
    }
}

/// Decoders give a C1 control, a private-use character or U+FFFD for bytes without a meaning.
fn is_undefined(character: char) -> bool {
    matches!(character, '\u{80}'..='\u{9f}' | '\u{e000}'..='\u{f8ff}' | char::REPLACEMENT_CHARACTER)
}
