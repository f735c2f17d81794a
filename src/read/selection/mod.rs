//! Chooses members by name.

mod glob;

use glob::Glob;

use crate::error::{Error, ErrorKind, Result};
use crate::text::folded;

/// Which members to work on. Letter case is ignored, as is whether accents are composed, and `*`
/// also matches `/`. A pattern that matches a folder takes in all that is below it, and a name always
/// matches itself.
///
/// `?` is any one character, `[a-f]` and `[!a-f]` are sets of them, and `**/` is any number of
/// folders. Braces mean nothing special, as DOS names can hold them.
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

    /// The selection for an archive whose members have these `names`. A pattern that is one of
    /// them, or a folder of one, is then no glob: `[x].txt` chooses that member and not `x.txt`.
    #[must_use]
    pub fn among<N: AsRef<str>>(&self, names: impl IntoIterator<Item = N>) -> Self {
        let mut selection = self.clone();
        let patterns = selection.only.iter_mut().chain(&mut selection.excluded);
        let mut globs: Vec<&mut Pattern> = patterns.filter(|it| it.glob.is_some()).collect();
        let mut names = names.into_iter();
        while !globs.is_empty()
            && let Some(name) = names.next()
        {
            let name = folded(name.as_ref());
            globs
                .extract_if(.., |pattern| pattern.names(&name))
                .for_each(|exact| exact.glob = None);
        }
        selection
    }

    /// Whether the member called `name` is chosen.
    pub fn includes(&self, name: &str) -> bool {
        if self.is_all() {
            return true;
        }
        let name = folded(name);
        let any = |patterns: &[Pattern]| patterns.iter().any(|pattern| pattern.matches(&name));
        (self.only.is_empty() || any(&self.only)) && !any(&self.excluded)
    }

    pub(crate) fn is_all(&self) -> bool {
        self.only.is_empty() && self.excluded.is_empty()
    }

    #[cfg(feature = "cli")]
    pub(crate) fn seeks_beyond_ascii(&self) -> bool {
        self.only.iter().any(|pattern| !pattern.given.is_ascii())
    }

    pub(crate) fn excludes(&self, name: &str) -> bool {
        self.excluded.iter().any(|pattern| pattern.matches(&folded(name)))
    }

    pub(crate) fn unmatched(&self) -> Unmatched<'_> {
        Unmatched(self.only.iter().collect())
    }
}

/// The patterns given to `only` that no name has matched so far.
pub(crate) struct Unmatched<'a>(Vec<&'a Pattern>);

impl Unmatched<'_> {
    pub fn see(&mut self, name: &str) {
        self.0.retain(|pattern| !pattern.matches(&folded(name)));
    }

    pub fn errors(self) -> impl Iterator<Item = Error> {
        self.0.into_iter().map(|pattern| ErrorKind::NoSuchMember(pattern.given.clone()).into())
    }
}

#[derive(Clone, Debug)]
struct Pattern {
    given: String,
    /// `folded`, with `/` between folders and none at the end.
    folded: String,
    /// `None` if it stands only for itself.
    glob: Option<Glob>,
}

impl Pattern {
    fn new(given: &str) -> Result<Self> {
        let folded = folded(given).replace('\\', "/").trim_end_matches('/').to_owned();
        let glob = Glob::new(&folded).ok_or_else(|| ErrorKind::BadPattern(given.into()))?;
        Ok(Self { given: given.into(), folded, glob: (!glob.is_literal()).then_some(glob) })
    }

    /// `name` is `folded`.
    fn matches(&self, name: &str) -> bool {
        self.names(name) || self.glob.as_ref().is_some_and(|glob| glob.matches(name))
    }

    /// Whether it is `name` itself, or a folder above it.
    fn names(&self, name: &str) -> bool {
        name.strip_prefix(&self.folded).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
    }
}
