//! Detects names in Japanese, Chinese, Korean or Cyrillic, which the usual code pages garble.
//!
//! `chardetng` names the best of its encodings, but not how good that is. Of the code pages of DOS
//! it knows only the Russian one, and so takes Greek, Hebrew and drawings for something else. Its
//! choice therefore counts only if the names then read as words, and read no better in another alphabet.

use std::ops::RangeInclusive;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};

use super::Encoding;

/// The bytes of names that are looked at. It keeps a large archive quick to open.
const SAMPLE: usize = 2048;
/// The shortest evidence. Two accented Western letters side by side can pass for a word.
const FEWEST_DOUBLE_BYTE_CHARACTERS: usize = 3;
const FEWEST_CYRILLIC_LETTERS: usize = 6;

/// The shades, lines and blocks of CP437, with which bulletin boards drew their names.
const DRAWING: RangeInclusive<u8> = 0xb0..=0xdf;

/// The eight commonest letters of each language, which make up a little over half of its text.
const RUSSIAN: &str = "оеаинтср";
const GREEK: &str = "αοιετσνη";
const HEBREW: &str = "יוהלמרתא";
const ARABIC: &str = "اليمنورت";
const ALPHABETS: [(&str, &str); 9] = [
    ("cp866", RUSSIAN),
    ("windows-1251", RUSSIAN),
    ("koi8-u", RUSSIAN),
    ("cp737", GREEK),
    ("cp869", GREEK),
    ("windows-1253", GREEK),
    ("cp862", HEBREW),
    ("windows-1255", HEBREW),
    ("windows-1256", ARABIC),
];

/// For each double-byte encoding, the characters that its standard sets apart as the frequent
/// ones, with its punctuation and kana: their first bytes, and their lowest second byte.
const FREQUENT: [(&str, &[RangeInclusive<u8>], u8); 5] = [
    ("shift_jis", &[0x81..=0x83, 0x88..=0x98], 0x40),
    ("euc-jp", &[0xa1..=0xa5, 0xb0..=0xcf], 0xa1),
    ("gbk", &[0xa1..=0xa3, 0xb0..=0xd7], 0xa1),
    ("big5", &[0xa1..=0xc6], 0x40),
    ("euc-kr", &[0xa1..=0xa3, 0xb0..=0xc8], 0xa1),
];

impl Encoding {
    /// The encoding of these `names` if there is little doubt of it, and it is one for Japanese,
    /// Chinese, Korean or Cyrillic. Names that are valid UTF-8 tell nothing.
    pub(crate) fn likely<N: AsRef<[u8]>>(names: impl IntoIterator<Item = N>) -> Option<Self> {
        let sample = Some(sample(names)).filter(|sample| !sample.is_empty())?;
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&sample, true);
        let for_country = |country: Option<&[u8]>| {
            let encoding = detector.guess(country, Utf8Detection::Deny).name().parse().ok()?;
            (reads_as_cyrillic(&sample, encoding) || reads_as_double_byte(&sample, encoding))
                .then_some(encoding)
        };
        // Common characters of Shift-JIS end in a backslash's byte, which makes a false folder.
        // That is worth a second try, with the detector told to expect Japanese.
        let has_backslash = sample.windows(2).any(|pair| !pair[0].is_ascii() && pair[1] == b'\\');
        for_country(None).or_else(|| for_country(Some(b"jp")).filter(|_| has_backslash))
    }

    fn is_called(self, name: &str) -> bool {
        name.parse() == Ok(self)
    }
}

/// The parts of the `names` that are not UTF-8, with spaces between them. Each is taken once, or a
/// folder's name would count again for each file in it.
fn sample<N: AsRef<[u8]>>(names: impl IntoIterator<Item = N>) -> Vec<u8> {
    let (mut parts, mut room) = (Vec::<Vec<u8>>::new(), SAMPLE);
    for name in names {
        // Unlike a backslash, these are never the second byte of a character.
        for part in name.as_ref().split(|byte| matches!(byte, b'/' | b'.')) {
            if str::from_utf8(part).is_ok() || parts.iter().any(|seen| seen == part) {
                continue;
            }
            let Some(left) = room.checked_sub(part.len() + 1) else { return parts.join(&b' ') };
            room = left;
            parts.push(part.into());
        }
    }
    parts.join(&b' ')
}

/// The stretches of `text` between its ASCII characters.
fn runs(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| character.is_ascii())
}

/// For each of the `ALPHABETS`: its encoding, and the share of the bytes beyond ASCII that are one
/// of its commonest letters there.
fn fits(sample: &[u8]) -> impl Iterator<Item = (Encoding, f64)> {
    let high = Vec::from_iter(sample.iter().copied().filter(|byte| !byte.is_ascii()));
    ALPHABETS.into_iter().filter_map(move |(name, commonest)| {
        let encoding: Encoding = name.parse().ok()?;
        let text = encoding.decode(&high);
        let common = text.chars().flat_map(char::to_lowercase).filter(|it| commonest.contains(*it));
        Some((encoding, common.count() as f64 / high.len() as f64))
    })
}

/// Whether four characters in five are frequent ones and stand beside another.
fn reads_as_double_byte(sample: &[u8], encoding: Encoding) -> bool {
    let Some((_, firsts, lowest_second)) = FREQUENT.iter().find(|it| encoding.is_called(it.0))
    else {
        return false;
    };
    let is_frequent = |character: &char| match encoding.encode(&character.to_string()).as_deref() {
        Some([first, second]) => {
            firsts.iter().any(|it| it.contains(first)) && second >= lowest_second
        }
        _ => false,
    };
    let text = encoding.decode(sample);
    let words = runs(&text).filter(|run| run.chars().nth(1).is_some());
    let frequent = words.flat_map(str::chars).filter(is_frequent).count();
    frequent >= FEWEST_DOUBLE_BYTE_CHARACTERS
        && frequent * 5 >= runs(&text).flat_map(str::chars).count() * 4
        && !sample.iter().all(|byte| byte.is_ascii() || DRAWING.contains(byte))
        && fits(sample).all(|(_, fit)| fit <= 0.5)
}

/// Whether three letters in four are in words that can be spoken, and no other alphabet fits as well.
fn reads_as_cyrillic(sample: &[u8], encoding: Encoding) -> bool {
    if !ALPHABETS.iter().any(|(name, letters)| *letters == RUSSIAN && encoding.is_called(name)) {
        return false;
    }
    let text = encoding.decode(sample).to_lowercase();
    let words = text.split(|it: char| it.is_ascii() && !it.is_ascii_alphabetic());
    let spoken = words.filter(|word| is_cyrillic_word(word)).flat_map(str::chars).count();
    let (own, others): (Vec<_>, Vec<_>) = fits(sample).partition(|(it, _)| *it == encoding);
    let is_best = |own: f64| own >= 1.0 / 3.0 && others.iter().all(|(_, other)| own > *other);
    spoken >= FEWEST_CYRILLIC_LETTERS
        && spoken * 4 >= runs(&text).flat_map(str::chars).count() * 3
        && own.iter().all(|(_, fit)| is_best(*fit))
}

/// Few words have five consonants or three vowels in a row. `word` is in lower case.
fn is_cyrillic_word(word: &str) -> bool {
    // The hard sign is a vowel in Bulgarian.
    let is_vowel = |letter: char| "аеёиоуыэюяіїєъ".contains(letter);
    word.chars().all(|letter| matches!(letter, 'а'..='я' | 'ё' | 'і' | 'ї' | 'є' | 'ґ' | 'ў'))
        && !word.starts_with(['ъ', 'ы', 'ь'])
        && word.split(is_vowel).all(|consonants| consonants.chars().count() < 5)
        && word.split(|letter| !is_vowel(letter)).all(|vowels| vowels.chars().count() < 3)
}
