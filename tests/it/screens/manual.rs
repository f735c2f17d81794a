//! The examples in README.md and `docs/`, taken from the Markdown and run.
//!
//! An example is a code span that starts with `oldzip `, or an `sh` or `console` block that calls
//! it. Each runs in a folder of its own, with the files of `files.rs` that it names. In a `console`
//! block the command lines start with `$ `, and the other lines are what they must print.
//!
//! The first steps are one example: all of that page runs in order, in a copy of `samples/`.

use std::fs;

use snapbox::Assert;

use super::terminal::{Terminal, without_speeds};
use super::{files_in, pages};

/// The page that a reader follows from top to bottom.
const FIRST_STEPS: &str = "start.md";

/// The command lines that are not run, and why.
const NOT_RUN: &[(&str, &str)] = &[
    ("cargo test", "it runs this test"),
    ("oldzip COMMAND --help", "a synopsis; help.rs runs it for every command"),
    ("oldzip list --format sfv", "it names options, and no archive"),
    ("oldzip test --jobs 1", "it names options, and no archive"),
];

/// The command lines that exit with 1, since part of their input is lost. All others exit with 0.
const PARTLY_DONE: &[&str] = &[
    "oldzip recover BROKEN.ZIP -d saved",
    "oldzip recover BROKEN.ZIP --rebuild SOUND.ZIP",
    "oldzip recover uploads",
    "oldzip verify GAME.ZIP FOUND.000",
    "oldzip verify games.dat games",
    "oldzip recover broken.zip -d saved",
];

struct Example {
    /// The page and the line.
    place: String,
    steps: Vec<Step>,
}

impl Example {
    fn is_first_step(&self) -> bool {
        self.place.starts_with(FIRST_STEPS)
    }
}

struct Step {
    line: String,
    /// What the manual shows it to print.
    output: Option<String>,
}

impl Step {
    fn new(line: &str, output: Option<String>) -> Self {
        let line = line.split_once(" # ").map_or(line, |(command, _)| command).trim();
        let line = line.replace("cargo run --release --", "oldzip");
        Self { line: line.replace(" /media/", " media/"), output }
    }

    /// A span such as `oldzip recover` only names a command, which must exist.
    fn of_span(span: &str) -> Self {
        match span.split(' ').count() {
            2 if !span.contains(" -") => Self::new(&format!("{span} --help"), None),
            _ => Self::new(span, None),
        }
    }
}

fn steps_of_block(language: &str, lines: &[&str]) -> Vec<Step> {
    let mut steps = Vec::new();
    for line in lines {
        if let Some(command) = line.strip_prefix("$ ") {
            steps.push(Step::new(command, Some(String::new())));
        } else if let Some(Step { output: Some(output), .. }) = steps.last_mut() {
            *output += &format!("{line}\n");
        } else if matches!(language, "sh" | "bash" | "shell" | "") {
            steps.push(Step::new(line, None));
        }
    }
    steps.retain(|step| !step.line.is_empty() && !step.line.starts_with('#'));
    steps
}

fn examples_in(page: &str, markdown: &str) -> Vec<Example> {
    let mut examples = Vec::new();
    let mut lines = markdown.lines().map(str::trim_end).zip(1..);
    while let Some((line, number)) = lines.next() {
        let place = format!("{page}:{number}");
        if let Some(language) = line.trim_start().strip_prefix("```") {
            let block = lines.by_ref().map(|(line, _)| line);
            let block = Vec::from_iter(block.take_while(|line| line.trim_start() != "```"));
            let steps = steps_of_block(language, &block);
            if steps.iter().any(|step| step.line.split(' ').any(|word| word == "oldzip")) {
                examples.push(Example { place, steps });
            }
            continue;
        }
        for (start, _) in line.match_indices("`oldzip ") {
            let Some((span, _)) = line[start + 1..].split_once('`') else {
                panic!("{place}: keep a command on one line");
            };
            examples.push(Example { place: place.clone(), steps: vec![Step::of_span(span)] });
        }
    }
    examples
}

fn examples() -> Vec<Example> {
    let mut examples = Vec::new();
    for page in pages() {
        let name = page.file_name().unwrap().to_string_lossy();
        examples.extend(examples_in(&name, &fs::read_to_string(&page).unwrap()));
    }
    examples
}

/// Gives `None` if a peer tool is missing.
fn run(mut example: Example) -> Option<()> {
    example.steps.retain(|step| NOT_RUN.iter().all(|(line, _)| step.line != *line));
    let terminal = Terminal::with_files_of(example.steps.iter().map(|step| &*step.line))?;
    run_in(&terminal, example)
}

fn run_in(terminal: &Terminal, Example { place, steps }: Example) -> Option<()> {
    for Step { line, output } in steps {
        let (screen, code) = terminal.screen(&line)?;
        let expected = i32::from(PARTLY_DONE.contains(&&*line));
        assert_eq!(code, expected, "the exit code of `{line}` at {place}, which printed\n{screen}");
        if let Some(output) = output {
            Assert::new()
                .try_eq(Some(&line), screen.into(), without_speeds(&output).into())
                .unwrap_or_else(|difference| panic!("{place}: {difference}"));
        }
    }
    Some(())
}

#[test]
fn every_example_does_what_the_manual_shows() {
    for example in examples().into_iter().filter(|example| !example.is_first_step()) {
        run(example);
    }
}

#[test]
fn the_first_steps_work_in_order_with_only_the_samples() {
    let terminal = Terminal::empty();
    for sample in files_in("samples", "zip") {
        fs::copy(&sample, terminal.folder().join(sample.file_name().unwrap())).unwrap();
    }
    let first_steps = Vec::from_iter(examples().into_iter().filter(Example::is_first_step));
    assert!(!first_steps.is_empty());
    for example in first_steps {
        run_in(&terminal, example).expect("the first steps need no other program");
    }
}

#[test]
fn every_exception_is_for_an_example_that_exists() {
    let steps = examples().into_iter().flat_map(|example| example.steps);
    let lines = Vec::from_iter(steps.map(|step| step.line));
    for &line in NOT_RUN.iter().map(|(line, _)| line).chain(PARTLY_DONE) {
        assert!(lines.iter().any(|found| found == line), "the manual has no `{line}`");
    }
}
