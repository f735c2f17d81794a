//! `oldzip analyze`.

mod report;
mod rows;
mod table;

use std::io::{self, Read, Seek};
use std::path::PathBuf;

use crate::analyze::Analyzer;
use crate::{Method, ReadOptions};

use self::report::{Report, TrialResult};
use self::rows::Rows;
use self::table::Table;
use crate::cli::exit::{CommandResult, Exit};
use crate::cli::options::{FormatArgs, method_parser, writable_methods};
use crate::cli::output::{Console, figures};
use crate::cli::wildcards;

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
    #[arg(value_parser = wildcards::one_input())]
    file: PathBuf,

    /// Try only this method; may be repeated
    #[arg(short, long = "method", value_name = "METHOD", value_parser = method_parser(), ignore_case = true)]
    methods: Vec<Method>,

    #[command(flatten)]
    format: FormatArgs,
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
