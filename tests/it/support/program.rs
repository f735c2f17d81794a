//! Runs the program as a user would.

use std::path::Path;
use std::process::Output;

use assert_cmd::Command;

/// `oldzip`, to be run in `folder`, with dates in UTC.
pub fn oldzip(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_oldzip"));
    command.current_dir(folder).env("TZ", "UTC").env_remove("CLICOLOR_FORCE");
    command
}

/// What a run printed, and its exit code.
#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

/// Paths in the output have `/` on Windows too, so that one expectation serves everywhere.
pub fn run(folder: &Path, arguments: &[&str]) -> Run {
    let Run { code, stdout, stderr } = oldzip(folder).args(arguments).output().unwrap().into();
    Run { code, stdout: with_slashes(&stdout), stderr: with_slashes(&stderr) }
}

/// On Windows, `text` with `/` for each backslash that does not spell a character, as in `\x1b`.
pub fn with_slashes(text: &str) -> String {
    if !cfg!(windows) {
        return text.into();
    }
    let backslash = if text.starts_with("{\"") { r"\\" } else { r"\" };
    let mut pieces = text.split(backslash);
    let mut result = pieces.next().unwrap().to_owned();
    for piece in pieces {
        let byte =
            piece.strip_prefix('x').and_then(|rest| u8::from_str_radix(rest.get(..2)?, 16).ok());
        result.extend([
            if byte.is_some() || piece.starts_with("u{") { backslash } else { "/" },
            piece,
        ]);
    }
    result
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        Self {
            code: output.status.code().expect("killed by a signal"),
            stdout: String::from_utf8_lossy(&output.stdout).into(),
            stderr: String::from_utf8_lossy(&output.stderr).into(),
        }
    }
}

impl Run {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "no {text:?} in stdout:\n{}", self.stdout);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no {text:?} in stderr:\n{}", self.stderr);
        self
    }

    /// The records of `--format jsonl`.
    pub fn records(&self) -> Vec<serde_json::Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}
