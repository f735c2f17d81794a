//! Times commands that take turns, and prints their medians as a row of a table.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::{Oldzip, Settings, markdown};

/// Bash tells the user and system time of a command to the millisecond, where GNU `time` has only
/// hundredths of a second.
const PROCESSOR_TIMER: [&str; 4] = ["bash", "-c", r#"TIMEFORMAT='%3U %3S'; time "$@""#, "bash"];

/// One program's way to do a task.
pub struct Entrant {
    name: String,
    /// The program and its arguments.
    words: Vec<OsString>,
    /// Another tool may be unable to do the task, but an oldzip that fails ends the benchmark.
    must_succeed: bool,
}

impl Entrant {
    /// The `arguments` are separated by spaces.
    pub fn peer(name: &str, program: impl AsRef<OsStr>, arguments: &str) -> Self {
        let arguments = arguments.split_whitespace().map(OsString::from);
        let words = [program.as_ref().into()].into_iter().chain(arguments).collect();
        Self { name: name.into(), words, must_succeed: false }
    }

    pub fn oldzip(oldzip: &Oldzip, arguments: &str) -> Self {
        Self { must_succeed: true, ..Self::peer(&oldzip.name, &oldzip.path, arguments) }
    }

    /// Adds an argument that may hold spaces.
    pub fn on(mut self, path: &Path) -> Self {
        self.words.push(path.into());
        self
    }

    /// Keeps it to some `cores`, given as for `taskset`.
    pub fn pinned(mut self, cores: &str) -> Self {
        self.words.splice(..0, ["taskset", "-c", cores].map(OsString::from));
        self
    }
}

/// A table whose rows are races between the same programs.
pub struct Races<'a> {
    settings: &'a Settings,
    /// Where the commands run.
    folder: &'a Path,
    /// Printed with the first row, whose entrants name the columns.
    corner: Option<&'a str>,
}

impl<'a> Races<'a> {
    pub fn new(settings: &'a Settings, folder: &'a Path, corner: &'a str) -> Self {
        Self { settings, folder, corner: Some(corner) }
    }

    /// A race in which the exit code tells whether the task was done.
    pub fn run(&mut self, task: &str, entrants: &[Entrant]) {
        self.run_and_check(task, entrants, || true);
    }

    /// After every run, `is_done` looks at what it wrote and clears that away.
    pub fn run_and_check(&mut self, task: &str, entrants: &[Entrant], is_done: impl Fn() -> bool) {
        if let Some(corner) = self.corner.take() {
            markdown::heading(corner, entrants.iter().map(|entrant| &entrant.name));
        }
        let turn = |entrant: &Entrant| {
            let (seconds, is_done) = (self.seconds(entrant), is_done());
            let seconds = seconds.and_then(|it| is_done.then_some(it).ok_or("wrong output".into()));
            if let (Err(cause), true) = (&seconds, entrant.must_succeed) {
                panic!("{} failed at {task}: {cause}", entrant.name);
            }
            seconds.ok()
        };
        // The first turn is not counted: it fills the caches. One failure voids all of a program's times.
        let mut times = Vec::from_iter(entrants.iter().map(|it| turn(it).map(|_| Vec::new())));
        for round in 0..usize::from(self.settings.rounds) {
            // Each round starts with another entrant, so that none has the best place throughout.
            for index in (0..entrants.len()).map(|place| (round + place) % entrants.len()) {
                times[index] = times[index].take().and_then(|mut so_far| {
                    so_far.push(turn(&entrants[index])?);
                    Some(so_far)
                });
            }
        }
        markdown::row(task, cells(&Vec::from_iter(times.into_iter().map(|it| it.map(median)))));
    }

    /// The time of one run, or its messages if it fails.
    fn seconds(&self, entrant: &Entrant) -> Result<f64, String> {
        let timer = if self.settings.processor_time { &PROCESSOR_TIMER[..] } else { &[] };
        let mut words = timer.iter().map(OsStr::new).chain(entrant.words.iter().map(|it| &**it));
        let mut command = Command::new(words.next().unwrap());
        command.args(words).current_dir(self.folder).env("LC_NUMERIC", "C");
        let start = Instant::now();
        let output = command.stdin(Stdio::null()).stdout(Stdio::null()).output().unwrap();
        let (wall, messages) = (start.elapsed(), String::from_utf8_lossy(&output.stderr));
        if !output.status.success() {
            return Err(messages.into());
        }
        let figures = messages.lines().last().unwrap_or_default().split(' ');
        let processor = figures.map(|figure| figure.parse::<f64>().unwrap());
        Ok(if self.settings.processor_time { processor.sum() } else { wall.as_secs_f64() })
    }
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

/// Each time, and in brackets how many times as long as the first it is.
fn cells(medians: &[Option<f64>]) -> impl Iterator<Item = String> {
    medians.iter().enumerate().map(|(column, median)| match (median, medians[0]) {
        (Some(seconds), Some(first)) if column > 0 => {
            format!("{:.0} ms ({:.2})", seconds * 1e3, seconds / first)
        }
        (Some(seconds), _) => format!("{:.0} ms", seconds * 1e3),
        (None, _) => "fails".into(),
    })
}
