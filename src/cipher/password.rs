//! A password, and the bytes that it may have been on the machine that made the archive.

use std::fmt;

use crate::text::Encoding;

/// A password. Nothing prints it, `Debug` included.
///
/// One made from text is tried as UTF-8, in the archive's chosen encoding, in the DOS code pages
/// and as Windows-1252. So is one made from bytes that are valid UTF-8.
#[derive(Clone, PartialEq, Eq)]
pub struct Password(Vec<u8>);

impl Password {
    pub(crate) fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// The password in each encoding that gives other bytes, starting with those given.
    pub(crate) fn encodings(&self, chosen: Option<Encoding>) -> Vec<Vec<u8>> {
        let mut forms = vec![self.0.clone()];
        let Some(text) = str::from_utf8(&self.0).ok().filter(|text| !text.is_ascii()) else {
            return forms;
        };
        let encodings =
            chosen.into_iter().chain(Encoding::dos_pages()).chain([Encoding::WINDOWS_1252]);
        for form in encodings.filter_map(|encoding| encoding.encode(text)) {
            if !forms.iter().any(|seen| **seen == *form) {
                forms.push(form.into_owned());
            }
        }
        forms
    }
}

impl From<Vec<u8>> for Password {
    fn from(bytes: Vec<u8>) -> Self {
        Self(bytes)
    }
}

impl From<&[u8]> for Password {
    fn from(bytes: &[u8]) -> Self {
        Self(bytes.into())
    }
}

impl From<String> for Password {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

impl From<&str> for Password {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl fmt::Debug for Password {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Password(..)")
    }
}
