//! Groups of options that several commands share.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;

use crate::extract::Existing;
use crate::lists;
use crate::text::{Encoding, UnknownEncoding};
use crate::{Error, Limit, Method, Password, ReadOptions, Selection};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};

use crate::cli::exit::Failure;
use crate::cli::output::records::Syntax;
use crate::cli::output::{Console, figures};
use crate::cli::streams::open_list;
use crate::cli::wildcards;
use crate::storage::guard::Guard;

#[derive(Clone, Copy, Debug)]
enum EncodingChoice {
    Auto,
    Named(Encoding),
}

impl FromStr for EncodingChoice {
    type Err = UnknownEncoding;

    fn from_str(name: &str) -> Result<Self, UnknownEncoding> {
        if name.eq_ignore_ascii_case("auto") {
            Ok(Self::Auto)
        } else {
            name.parse().map(Self::Named)
        }
    }
}

#[derive(Args, Debug)]
pub struct EncodingArgs {
    /// Code page of names, comments and text, such as cp850, cp866 or shift-jis; auto detects East Asian and Cyrillic ones [default: cp437 for DOS archives]
    #[arg(short = 'O', long, value_name = "NAME")]
    encoding: Option<EncodingChoice>,
}

impl EncodingArgs {
    fn apply(&self, options: ReadOptions) -> ReadOptions {
        match self.encoding {
            None => options,
            Some(EncodingChoice::Auto) => options.detect_encoding(),
            Some(EncodingChoice::Named(encoding)) => options.encoding(encoding),
        }
    }
}

#[derive(Args)]
pub struct PasswordArgs {
    /// Password; may be repeated. Without one, oldzip asks if it is on a terminal
    #[arg(short = 'P', long, value_name = "TEXT", allow_hyphen_values = true)]
    password: Vec<OsString>,

    /// File of passwords to try, one a line
    #[arg(long, value_name = "FILE", value_parser = wildcards::one_input())]
    password_file: Option<PathBuf>,
}

impl PasswordArgs {
    pub fn is_given(&self) -> bool {
        !self.password.is_empty() || self.password_file.is_some()
    }

    pub fn passwords(
        &self,
        encoding: Option<Encoding>,
        console: &Console,
    ) -> Result<Vec<Password>, Failure> {
        let typed = self.password.iter().map(|password| password.as_encoded_bytes().into());
        let mut passwords: Vec<Password> = typed.collect();
        let Some(file) = &self.password_file else { return Ok(passwords) };
        for line in lists::passwords(open_list(file)?, encoding) {
            match line {
                Ok(password) => passwords.push(password),
                Err(error) if error.fault().ends_the_list() => {
                    return Err(Error::from(error).in_file(file).into());
                }
                Err(error) => console.error(&Error::from(error).in_file(file)),
            }
        }
        if passwords.is_empty() {
            return Err(Failure::Usage(format!("{} holds no password", figures::path(file))));
        }
        Ok(passwords)
    }
}

#[derive(Args, Debug)]
pub struct LimitArgs {
    /// Most output for one archive, nested ones included [default: 256G]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Limits")]
    max_output: Option<u64>,

    /// Most members in one archive, nested ones included [default: 10000000]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_members: Option<u64>,

    /// Most memory that one member's decoder may ask for [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Limits")]
    max_memory: Option<u64>,
}

impl LimitArgs {
    pub fn apply(&self, options: ReadOptions) -> ReadOptions {
        let given = [
            (Limit::Output, self.max_output),
            (Limit::Members, self.max_members),
            (Limit::Memory, self.max_memory),
        ];
        given.into_iter().fold(options, |options, (limit, value)| {
            options.limit(limit, value.unwrap_or(limit.default_value()))
        })
    }
}

/// A number of bytes, perhaps with K, M, G or T for powers of 1024.
pub fn parse_size(text: &str) -> Result<u64, &'static str> {
    let text = text.trim().to_ascii_uppercase();
    let text = text.strip_suffix("IB").or_else(|| text.strip_suffix('B')).unwrap_or(&text);
    let units = [('K', 10), ('M', 20), ('G', 30), ('T', 40)];
    let scaled =
        units.into_iter().find_map(|(unit, shift)| Some((text.strip_suffix(unit)?, shift)));
    let (digits, shift) = scaled.unwrap_or((text, 0));
    let size = digits.trim().parse::<u64>().ok().and_then(|number| number.checked_mul(1 << shift));
    size.ok_or("give a whole number of bytes, or of K, M, G or T, such as 500M")
}

/// The options of every command that reads an archive.
#[derive(Args)]
pub struct ReadArgs {
    #[command(flatten)]
    pub encoding: EncodingArgs,
    #[command(flatten)]
    pub password: PasswordArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

impl ReadArgs {
    /// These options, with the console's monitor. They guard standard input and the password file.
    pub fn options(&self, console: &Console) -> Result<ReadOptions, Failure> {
        let options = self.limits.apply(ReadOptions::new().monitor(console.monitor()));
        let guard = Guard::default().with_standard_input().with(&self.password.password_file);
        let options = options.guarding(&guard);
        let options = self.encoding.apply(options);
        let passwords = self.password.passwords(options.encoding, console)?;
        passwords.iter().for_each(|password| console.note_password(password.as_bytes()));
        Ok(passwords.into_iter().fold(options, ReadOptions::password))
    }
}

#[derive(Args, Debug)]
pub struct SelectArgs {
    /// Only members that match, in any letter case; may be repeated
    #[arg(long, value_name = "GLOB")]
    only: Vec<String>,

    /// Leave out members that match; may be repeated
    #[arg(short = 'x', long, value_name = "GLOB")]
    exclude: Vec<String>,
}

impl SelectArgs {
    pub fn selection(&self) -> Result<Selection, Failure> {
        self.selection_with(&[])
    }

    /// The selection if `names` had been given to `--only` too.
    pub fn selection_with(&self, names: &[String]) -> Result<Selection, Failure> {
        let mut only = self.only.iter().chain(names);
        let selection = only.try_fold(Selection::all(), |selection, glob| selection.only(glob));
        let selection = selection.and_then(|chosen| {
            self.exclude.iter().try_fold(chosen, |selection, glob| selection.exclude(glob))
        });
        selection.map_err(|error| Failure::Usage(error.to_string()))
    }
}

#[derive(Args, Debug)]
pub struct ExistingArgs {
    /// Replace existing files
    #[arg(short, long)]
    pub overwrite: bool,

    /// Leave existing files alone, without comparing them
    #[arg(short = 'n', long, conflicts_with = "overwrite")]
    skip_existing: bool,
}

impl ExistingArgs {
    pub fn existing(&self) -> Existing {
        match (self.overwrite, self.skip_existing) {
            (true, _) => Existing::Overwrite,
            (_, true) => Existing::Skip,
            _ => Existing::Keep,
        }
    }
}

#[derive(Args, Debug)]
pub struct JobsArgs {
    /// Number of threads [default: all cores]
    #[arg(long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Table,
    Jsonl,
    Csv,
}

#[derive(Args, Debug)]
pub struct FormatArgs {
    /// Form of the report
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,

    #[command(flatten)]
    header: HeaderArgs,
}

impl FormatArgs {
    /// `None` for a table.
    pub fn syntax(&self) -> Option<Syntax> {
        self.header.syntax(self.format)
    }
}

#[derive(Args, Debug)]
pub struct HeaderArgs {
    /// Leave out the CSV header, so that reports can be joined
    #[arg(long)]
    no_header: bool,
}

impl HeaderArgs {
    pub fn syntax(&self, format: Format) -> Option<Syntax> {
        match format {
            Format::Table => None,
            Format::Jsonl => Some(Syntax::JsonLines),
            Format::Csv => Some(Syntax::Csv { has_header: !self.no_header }),
        }
    }
}

pub fn writable_methods() -> impl Iterator<Item = Method> {
    Method::known().filter(|method| method.can_compress())
}

pub fn method_parser() -> impl TypedValueParser<Value = Method> {
    PossibleValuesParser::new(writable_methods().filter_map(Method::name))
        .try_map(|name| Method::from_name(&name).ok_or("unknown method"))
}
