//! `oldzip analyze`.

mod rows;
mod table;

use std::io::{self, Read, Seek};
use std::path::PathBuf;
use std::time::Duration;

use crate::analyze::{Analyzer, Entropy, Trial};
use crate::codec::EncodeError;
use crate::{ErrorKind, Method, ReadOptions};

use self::rows::Rows;
use self::table::Table;
use crate::cli::exit::{CommandResult, Exit};
use crate::cli::options::{FormatArgs, method_parser, writable_methods};
use crate::cli::output::{Console, figures};

const EXAMPLES: &str = "\
Every method compresses the file, and the result is decompressed and compared
with it. Sizes leave out the ZIP headers; speeds are those of one thread.

Examples:
  oldzip analyze README.TXT                      entropy, and every method
  oldzip analyze DISK.IMG -m shrink -m deflate   only these two
  oldzip analyze GAME.EXE --format csv           for a spreadsheet";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Any file; an archive is taken as plain bytes
    file: PathBuf,

    /// Try only this method; may be repeated
    #[arg(short, long = "method", value_name = "METHOD", value_parser = method_parser(), ignore_case = true)]
    methods: Vec<Method>,

    #[command(flatten)]
    format: FormatArgs,
}

/// How a method fared.
enum TrialResult {
    Verified(Trial),
    /// The method cannot hold the file, which is a finding and not a failure.
    Unfit {
        byte: u8,
        offset: u64,
    },
    Failed(String),
}

impl From<crate::Result<Trial>> for TrialResult {
    fn from(trial: crate::Result<Trial>) -> Self {
        match trial {
            Ok(trial) if trial.is_verified() => Self::Verified(trial),
            Ok(_) => Self::Failed("the round trip gave other bytes than the file now has".into()),
            Err(error) => match *error.kind() {
                ErrorKind::Encode(EncodeError::Unencodable { byte, offset, .. }) => {
                    Self::Unfit { byte, offset }
                }
                ref kind => Self::Failed(kind.to_string()),
            },
        }
    }
}

fn cannot_hold(byte: u8, offset: u64) -> String {
    format!("cannot hold the byte {byte:#04x} at offset {offset}")
}

/// A form of the report. It is written as the results come, since a large file takes minutes.
trait Report {
    fn entropy(&mut self, entropy: &Entropy) -> io::Result<()>;
    fn method(&mut self, method: Method, result: &TrialResult, size: u64) -> io::Result<()>;

    fn finish(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn run(args: &Args, console: &Console) -> CommandResult {
    let file = ReadOptions::new().monitor(console.monitor()).locate(&args.file)?;
    match file.name() {
        Some(_) => analyze(Analyzer::new(file.reader()?).named(file.address()), args, console),
        None => analyze(Analyzer::open(file.address())?, args, console),
    }
}

fn analyze(analyzer: Analyzer<impl Read + Seek>, args: &Args, console: &Console) -> CommandResult {
    let (file, out) = (&*args.file, console.out());
    let is_chosen = |method: &Method| args.methods.is_empty() || args.methods.contains(method);
    let methods: Vec<Method> = writable_methods().filter(is_chosen).collect();
    let mut analyzer = analyzer.monitor(console.monitor());
    let progress = console.progress();
    let entropy = analyzer.entropy()?;
    progress.set_total(entropy.size().saturating_mul(1 + methods.len() as u64));

    let mut report: Box<dyn Report> = match args.format.syntax() {
        Some(syntax) => Box::new(Rows::new(file, syntax, out)?),
        None if console.is_quiet() => Box::new(Table::new(file, io::sink())),
        None => Box::new(Table::new(file, out)),
    };
    report.entropy(&entropy)?;
    let mut has_failures = false;
    for method in methods {
        console.flush_to_terminal()?;
        progress.set_message(method.to_string());
        let result = TrialResult::from(analyzer.trial(method));
        report.method(method, &result, entropy.size())?;
        if let TrialResult::Failed(cause) = result {
            console.problem(format_args!("{}: {method}: {cause}", figures::path(file)));
            has_failures = true;
        }
    }
    report.finish()?;
    Ok(Exit::of(true, has_failures))
}

/// `None` for an empty file.
fn ratio(compressed_size: u64, size: u64) -> Option<f64> {
    (size > 0).then(|| compressed_size as f64 / size as f64)
}

/// Bytes of the file a second, compressing and decompressing.
fn speeds(trial: &Trial, size: u64) -> [Option<f64>; 2] {
    let speed =
        |time: Duration| (size > 0 && !time.is_zero()).then(|| size as f64 / time.as_secs_f64());
    [trial.compress_time(), trial.decompress_time()].map(speed)
}
