//! Matches a name against a glob, character by character.
//!
//! It follows every way through the glob at once, so the time is at most the product of their
//! lengths. A glob library would bring a whole regex engine, and takes `?` for one byte.

use std::ops::RangeInclusive;

#[derive(Clone, Debug)]
enum Token {
    Literal(char),
    /// `[a-f]` or `[!a-f]`. `?` is the negation of no ranges.
    Set {
        ranges: Vec<RangeInclusive<char>>,
        is_negated: bool,
    },
    /// `*`: any characters, `/` among them.
    Any,
    /// The start of `**/`, which is `*/` or nothing at all.
    MaySkipFolders,
}

/// The ASCII ranges of `[:alpha:]` and the like, as pairs of characters. Names are in lower case.
const CLASSES: [(&str, &str); 12] = [
    ("alnum", "09az"),
    ("alpha", "az"),
    ("blank", "\t\t  "),
    ("cntrl", "\0\x1f\x7f\x7f"),
    ("digit", "09"),
    ("graph", "!~"),
    ("lower", "az"),
    ("print", " ~"),
    ("punct", "!/:@[`{~"),
    ("space", "\t\r  "),
    ("upper", "az"),
    ("xdigit", "09af"),
];

#[derive(Clone, Debug)]
pub(super) struct Glob(Vec<Token>);

impl Glob {
    /// `None` if a range runs backwards.
    pub fn new(pattern: &str) -> Option<Self> {
        let (mut tokens, mut rest) = (Vec::new(), pattern);
        while let Some(character) = rest.chars().next() {
            let starts_a_part = matches!(tokens.last(), None | Some(Token::Literal('/')));
            if let Some(after) = rest.strip_prefix("**/").filter(|_| starts_a_part) {
                tokens.extend([Token::MaySkipFolders, Token::Any, Token::Literal('/')]);
                rest = after;
                continue;
            }
            rest = &rest[character.len_utf8()..];
            tokens.push(match character {
                '*' => Token::Any,
                '?' => Token::Set { ranges: Vec::new(), is_negated: true },
                // A `[` that is never closed stands for itself.
                '[' => take_set(&mut rest).unwrap_or(Token::Literal('[')),
                _ => Token::Literal(character),
            });
        }
        let runs_backwards = |token: &Token| match token {
            Token::Set { ranges, .. } => ranges.iter().any(RangeInclusive::is_empty),
            _ => false,
        };
        (!tokens.iter().any(runs_backwards)).then_some(Self(tokens))
    }

    pub fn is_literal(&self) -> bool {
        self.0.iter().all(|token| matches!(token, Token::Literal(_)))
    }

    /// Whether it matches `name`, or a folder above that.
    pub fn matches(&self, name: &str) -> bool {
        let end = self.0.len();
        // `reached[n]`: the first n tokens can match the characters so far.
        let (mut reached, mut next) = (vec![false; end + 1], vec![false; end + 1]);
        reached[0] = true;
        self.pass_empty_matches(&mut reached);
        for character in name.chars() {
            if character == '/' && reached[end] {
                return true;
            }
            next.fill(false);
            for (at, token) in self.0.iter().enumerate().filter(|(at, _)| reached[*at]) {
                match token {
                    Token::Literal(literal) => next[at + 1] |= *literal == character,
                    Token::Set { ranges, is_negated } => {
                        let is_listed = ranges.iter().any(|range| range.contains(&character));
                        next[at + 1] |= is_listed != *is_negated;
                    }
                    Token::Any => next[at] = true,
                    Token::MaySkipFolders => {}
                }
            }
            self.pass_empty_matches(&mut next);
            (reached, next) = (next, reached);
        }
        reached[end]
    }

    fn pass_empty_matches(&self, reached: &mut [bool]) {
        for (at, token) in self.0.iter().enumerate() {
            match token {
                Token::Any if reached[at] => reached[at + 1] = true,
                Token::MaySkipFolders if reached[at] => {
                    (reached[at + 1], reached[at + 3]) = (true, true)
                }
                _ => {}
            }
        }
    }
}

/// Takes what follows a `[` up to its `]`, if there is one.
fn take_set(pattern: &mut &str) -> Option<Token> {
    let mut rest = pattern.strip_prefix(['!', '^']).unwrap_or(pattern);
    let (is_negated, mut ranges) = (rest.len() < pattern.len(), Vec::new());
    // A `]` that comes first is a member, and so is a `-` that comes first or last.
    while ranges.is_empty() || !rest.starts_with(']') {
        let named = rest.strip_prefix("[:").and_then(|rest| rest.split_once(":]"));
        if let Some((name, after)) = named
            && let Some((_, pairs)) = CLASSES.iter().find(|(class, _)| *class == name)
        {
            ranges.extend(pairs.as_bytes().chunks(2).map(|it| it[0].into()..=it[1].into()));
            rest = after;
            continue;
        }
        let mut characters = rest.chars();
        let first = characters.next()?;
        rest = characters.as_str();
        match (characters.next(), characters.next()) {
            (Some('-'), Some(last)) if last != ']' => {
                ranges.push(first..=last);
                rest = characters.as_str();
            }
            _ => ranges.push(first..=first),
        }
    }
    *pattern = &rest[1..];
    Some(Token::Set { ranges, is_negated })
}
