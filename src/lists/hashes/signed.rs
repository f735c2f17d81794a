//! The armour that PGP puts around a text that it signs in the clear (RFC 9580, section 7). The
//! signature is not checked.

use super::line;

/// The keys of an armour's headers (RFC 9580, 6.2.2), and one that GnuPG adds.
const KEYS: [&str; 5] = ["Hash:", "Version:", "Comment:", "Charset:", "NotDashEscaped:"];

/// Which part of a list the lines have come to.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Armour {
    #[default]
    Outside,
    Headers,
    SignedText,
    Signature,
}

impl Armour {
    /// What the next line, `text`, has that is not armour.
    pub fn strip<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let is_header = KEYS.iter().any(|key| text.starts_with(key));
        match (*self, text.trim_ascii()) {
            (_, "-----BEGIN PGP SIGNED MESSAGE-----") => *self = Self::Headers,
            (_, "-----BEGIN PGP SIGNATURE-----") => *self = Self::Signature,
            (Self::Signature, "-----END PGP SIGNATURE-----") => *self = Self::Outside,
            (Self::Headers | Self::Signature, _) if is_header => {}
            // A signature whose end is gone must not swallow the lines of a list that follows.
            (Self::Signature, bare) if is_base64(bare) && line::parse(bare).is_err() => {}
            (Self::Headers | Self::SignedText, _) => {
                *self = Self::SignedText;
                return Some(text.strip_prefix("- ").unwrap_or(text));
            }
            (Self::Outside | Self::Signature, _) => return Some(text),
        }
        None
    }
}

fn is_base64(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+/=".contains(&byte))
}
