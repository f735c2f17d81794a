//! Chooses members by name.

use globset::{GlobBuilder, GlobMatcher};

use crate::error::{Error, ErrorKind, Result};

/// Which members to work on. Letter case is ignored, and `*` also matches `/`. A pattern that
/// matches a folder takes in all that is below it, and a name always matches itself.
///
/// ```
/// let selection = oldzip::Selection::all().only("*.txt")?.exclude("old")?;
/// assert!(selection.includes("DOCS/README.TXT"));
/// assert!(!selection.includes("OLD/README.TXT"));
/// # Ok::<(), oldzip::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Selection {
    only: Vec<Pattern>,
    excluded: Vec<Pattern>,
}

impl Selection {
    /// Every member.
    pub fn all() -> Self {
        Self::default()
    }

    /// Only the members that match `pattern`, or another one given to this method.
    ///
    /// # Errors
    /// If `pattern` is not a valid glob.
    pub fn only(mut self, pattern: &str) -> Result<Self> {
        self.only.push(Pattern::new(pattern)?);
        Ok(self)
    }

    /// Without the members that match `pattern`.
    ///
    /// # Errors
    /// If `pattern` is not a valid glob.
    pub fn exclude(mut self, pattern: &str) -> Result<Self> {
        self.excluded.push(Pattern::new(pattern)?);
        Ok(self)
    }

    /// Whether the member called `name` is chosen.
    pub fn includes(&self, name: &str) -> bool {
        if self.only.is_empty() && self.excluded.is_empty() {
            return true;
        }
        let name = name.to_lowercase();
        let any = |patterns: &[Pattern]| patterns.iter().any(|pattern| pattern.matches(&name));
        (self.only.is_empty() || any(&self.only)) && !any(&self.excluded)
    }

    pub(crate) fn excludes(&self, name: &str) -> bool {
        self.excluded.iter().any(|pattern| pattern.matches(&name.to_lowercase()))
    }

    pub(crate) fn unmatched(&self) -> Unmatched<'_> {
        Unmatched(self.only.iter().collect())
    }
}

/// The patterns given to `only` that no name has matched so far.
pub(crate) struct Unmatched<'a>(Vec<&'a Pattern>);

impl Unmatched<'_> {
    pub fn see(&mut self, name: &str) {
        self.0.retain(|pattern| !pattern.matches(&name.to_lowercase()));
    }

    pub fn errors(self) -> impl Iterator<Item = Error> {
        self.0.into_iter().map(|pattern| ErrorKind::NoSuchMember(pattern.given.clone()).into())
    }
}

#[derive(Clone, Debug)]
struct Pattern {
    given: String,
    /// In lower case, as the glob crate folds only ASCII.
    folded: String,
    itself: GlobMatcher,
    below: GlobMatcher,
}

impl Pattern {
    fn new(given: &str) -> Result<Self> {
        let folded = given.to_lowercase().replace('\\', "/").trim_end_matches('/').to_owned();
        // DOS names can hold braces, so they are not the glob crate's alternatives.
        let glob = folded.chars().fold(String::new(), |mut glob, character| {
            match character {
                '{' | '}' => glob.extend(['[', character, ']']),
                _ => glob.push(character),
            }
            glob
        });
        let compile = |glob: &str| match GlobBuilder::new(glob).allow_unclosed_class(true).build() {
            Ok(glob) => Ok(glob.compile_matcher()),
            Err(_) => Err(ErrorKind::BadPattern(given.into())),
        };
        let (itself, below) = (compile(&glob)?, compile(&format!("{glob}/*"))?);
        Ok(Self { given: given.into(), folded, itself, below })
    }

    fn matches(&self, name: &str) -> bool {
        name == self.folded || self.itself.is_match(name) || self.below.is_match(name)
    }
}
