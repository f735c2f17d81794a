//! What a name in a list of hashes may stand for, and what the list's own name tells.

use std::path::Path;

use crate::lists::lines::{readings, unquoted};
use crate::text::Encoding;

/// How the extension of a list of hashes starts, or its whole name, as in `SHA256SUMS`.
const NAME_STARTS: [&str; 5] = ["md5", "sha1", "sha256", "sha512", "checksum"];

/// What a list's own name tells of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum ListName {
    /// An .sfv list.
    Sfv,
    /// A BagIt manifest, such as `manifest-md5.txt` (RFC 8493, 2.1.3 and 2.2.1).
    Manifest,
    /// A list of hashes. One such as `A.ZIP.md5` has the name of the file that it is for.
    Hashes { subject: Option<String> },
    /// Nothing.
    Other,
}

impl ListName {
    pub fn of(path: &Path) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        // The last step of an address is the list's name.
        let lower = name.rsplit('!').next().unwrap_or_default().to_ascii_lowercase();
        let (stem, extension) = lower.rsplit_once('.').unwrap_or((&lower, ""));
        let is_hash = |word: &str| NAME_STARTS.iter().any(|start| word.starts_with(start));
        let algorithm = stem.strip_prefix("tag").unwrap_or(stem).strip_prefix("manifest-");
        match extension {
            "sfv" => Self::Sfv,
            "txt" if algorithm.is_some_and(is_hash) => Self::Manifest,
            _ if is_hash(extension) => {
                let subject = &name[name.len() - lower.len()..][..stem.len()];
                Self::Hashes { subject: Some(subject.into()) }
            }
            "" | "txt" | "asc" if is_hash(stem) => Self::Hashes { subject: None },
            _ => Self::Other,
        }
    }
}

/// A name as its line has it, with one character for each byte.
pub(super) struct WrittenName {
    pub text: String,
    /// Whether it has GNU's escapes for a backslash and the line breaks.
    pub has_escapes: bool,
}

/// What a name may be. Each has `/` between folders.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Names {
    /// The name in each code page that it may be in, the likeliest first. Never empty.
    pub readings: Vec<String>,
    /// Where blanks, quotes or percent signs may or may not be part of the name, each way to take
    /// them. The first that a file has is right. Empty if there is only one way.
    pub spellings: Vec<String>,
}

impl WrittenName {
    pub fn plain(text: impl Into<String>) -> Self {
        Self { text: text.into(), has_escapes: false }
    }

    /// `None` if neither the line nor the name of the `list` names a file.
    pub fn read(&self, list: &ListName, encoding: Option<Encoding>) -> Option<Names> {
        if let ("" | "-" | "stdin", ListName::Hashes { subject: Some(subject) }) =
            (self.text.trim_ascii(), list)
        {
            return Some(Names { readings: vec![subject.clone()], spellings: Vec::new() });
        }
        let bytes = Vec::from_iter(self.text.chars().map(|character| character as u8));
        let texts = readings(&bytes, encoding);
        let likeliest = |text: &String| match list {
            ListName::Manifest => self.path(&percent_decoded(bare(text))),
            _ => self.path(bare(text)),
        };
        let readings = Vec::from_iter(texts.iter().map(likeliest));
        let mut spellings = self.spellings(&texts[0], list);
        spellings.dedup();
        if spellings.len() == 1 {
            spellings.clear();
        }
        (!readings[0].is_empty()).then_some(Names { readings, spellings })
    }

    /// Some writers of manifests leave a percent sign as it is, and a manifest may come by a pipe.
    fn spellings(&self, text: &str, list: &ListName) -> Vec<String> {
        let mut spellings = [text.into(), bare(text).into(), percent_decoded(bare(text))];
        if *list == ListName::Manifest {
            spellings.rotate_right(1);
        }
        spellings.iter().map(|spelling| self.path(spelling)).collect()
    }

    fn path(&self, text: &str) -> String {
        let unescaped = |part: &str| part.replace("\\n", "\n").replace("\\r", "\r");
        let text = match self.has_escapes {
            true => Vec::from_iter(text.split("\\\\").map(unescaped)).join("/"),
            false => text.into(),
        };
        text.replace('\\', "/").trim_start_matches("./").into()
    }
}

/// `text` without the blanks and quotes around it, and the binary mark that more blanks hid.
fn bare(text: &str) -> &str {
    let trimmed = text.trim_matches([' ', '\t']);
    let marked = trimmed.strip_prefix('*').filter(|_| text.starts_with([' ', '\t']));
    Some(unquoted(marked.unwrap_or(trimmed))).filter(|bare| !bare.is_empty()).unwrap_or(trimmed)
}

/// A manifest encodes only LF, CR and the percent sign itself (RFC 8493, 2.1.3).
fn percent_decoded(text: &str) -> String {
    let codes = [("%0A", "\n"), ("%0a", "\n"), ("%0D", "\r"), ("%0d", "\r"), ("%25", "%")];
    codes.into_iter().fold(text.into(), |text: String, (code, plain)| text.replace(code, plain))
}
