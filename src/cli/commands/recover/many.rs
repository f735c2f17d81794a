//! `oldzip recover` on several files, a folder or a list.

use std::io;
use std::path::{Path, PathBuf};

use super::args::Args;
use super::phrases;
use super::report::{Layout, Report};
use super::summary::Summary;
use crate::cli::batch::none_found;
use crate::cli::exit::{CommandResult, Failure};
use crate::cli::inputs::Given;
use crate::cli::output::{Console, figures};
use crate::cli::password::{ATTEMPTS, Prompt};
use crate::read::has_zip_extension;
use crate::recover::{Collection, Event};
use crate::{Entry, Password};

pub fn run(args: &Args, given: &Given, console: &Console) -> CommandResult {
    if args.rebuild.as_deref().is_some_and(|path| has_zip_extension(path) && !path.is_dir()) {
        let advice =
            "with several inputs, --rebuild takes a folder, which gets an archive for each";
        return Err(Failure::Usage(advice.into()));
    }
    if args.map.is_some() {
        return Err(Failure::Usage(
            "a mapfile describes one file, so --map takes one input".into(),
        ));
    }
    for output in args.directory.iter().chain(&args.rebuild).filter(|it| given.encloses(it)) {
        console
            .remark(format_args!("{} is the output, so it is not searched", figures::path(output)));
    }
    let options = args.options()?.read_options(args.read_options(given, console)?);
    let collection = Collection::new(options).existing(args.existing.existing());
    let collection = args.directory.iter().fold(collection, Collection::extract);
    let collection = args.rebuild.iter().fold(collection, Collection::rebuild);
    let collection = collection.on_locked(asker(Prompt::new(&args.read.password, console)));
    let inputs = given.inputs()?;

    let mut report = Report::new(Layout::Many, args, console)?;
    let progress = console.progress();
    progress.find_total(given.total_size());
    let (mut summary, mut shown) = (Summary::default(), Ok(()));
    let finished = collection.run(inputs, |event| {
        if let Event::Recovered { path, .. } = event {
            progress.set_message(figures::path(path));
        }
        if shown.is_ok() {
            summary.add(&event);
            shown = show(&event, &mut report, args, console)
                .inspect_err(|_| console.monitor().cancel());
        }
    });
    drop(progress);
    shown?;
    finished?;
    let exit = summary.exit().unwrap_or_else(|| none_found(given, console));
    summary.print(args, console)?;
    Ok(exit)
}

/// Asks a few times for each file.
fn asker(prompt: Prompt<'_>) -> impl FnMut(&Path, &Entry) -> Option<Password> {
    let (mut latest, mut attempts) = (PathBuf::new(), 0);
    move |path, entry| {
        if latest != path {
            (latest, attempts) = (path.into(), 0);
        }
        attempts += 1;
        (attempts <= ATTEMPTS).then(|| prompt.ask_for(entry, path))?.map(Password::from)
    }
}

fn show(
    event: &Event<'_>,
    report: &mut Report<'_>,
    args: &Args,
    console: &Console,
) -> io::Result<()> {
    match *event {
        Event::Recovered { path, recovery, written, rebuilt } => {
            report.recovery(path, recovery, written)?;
            if args.format.syntax().is_none() {
                phrases::tell_though_quiet(recovery, path, console)?;
            }
            match rebuilt {
                Some(Ok(output)) => phrases::remark_on_rebuilt(recovery, output, console),
                Some(Err(error)) => report.failure(path, error)?,
                None => {}
            }
        }
        Event::Failed(error) => report.failure(error.path().unwrap_or(Path::new("")), error)?,
        Event::PassedOver(error) if console.is_verbose() => console.remark(error),
        Event::PassedOver(_) => {}
        Event::UnreadableCopy(error) => phrases::remark_on_unreadable_copy(error, console),
    }
    console.flush_to_terminal()
}
