//! Runs command lines in a scratch folder, so that they print the same on every machine.

use std::env;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;
use std::process::{Command, Stdio};

use tempfile::TempDir;

use super::files;
use crate::support::outside::peer;

const PROGRAM: &str = env!("CARGO_BIN_EXE_oldzip");
/// The other programs that a command line may run.
const TOOLS: [&str; 3] = ["find", "mkdir", "split"];

pub struct Terminal(TempDir);

impl Terminal {
    pub fn empty() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With the files that these command lines name, or `None` if a peer tool is missing.
    pub fn with_files_of<'a>(lines: impl IntoIterator<Item = &'a str>) -> Option<Self> {
        let terminal = Self::empty();
        for word in lines.into_iter().flat_map(words) {
            let outer_file = word.split_once('!').map_or(&*word, |(outer, _)| outer);
            if !terminal.folder().join(outer_file).exists() {
                files::make(terminal.folder(), outer_file)?;
            }
        }
        Some(terminal)
    }

    pub fn folder(&self) -> &Path {
        self.0.path()
    }

    /// The command line with its standard output, standard error and exit code, as a snapshot
    /// holds them.
    pub fn transcript(&self, line: &str) -> Option<String> {
        let output = self.command(line)?.output().unwrap();
        let mut transcript = format!("$ {line}\n{}", portable(&output.stdout));
        for message in portable(&output.stderr).lines() {
            transcript += format!("2> {message}").trim_end();
            transcript += "\n";
        }
        match output.status.code().expect("killed by a signal") {
            0 => Some(transcript),
            code => Some(format!("{transcript}[exit code {code}]\n")),
        }
    }

    /// Both streams in the order in which they were written, and the exit code.
    pub fn screen(&self, line: &str) -> Option<(String, i32)> {
        let (mut reader, writer) = io::pipe().unwrap();
        let mut child =
            self.command(line)?.stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap();
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).unwrap();
        Some((portable(&bytes), child.wait().unwrap().code().expect("killed by a signal")))
    }

    /// A plain call of oldzip needs no shell. Other lines give `None` without `sh` or their tools.
    fn command(&self, line: &str) -> Option<Command> {
        let words = words(line);
        let needs_shell = words.iter().any(|word| matches!(&**word, "|" | "<" | ">" | ">>"));
        let mut command;
        if words[0] == "oldzip" && !needs_shell {
            command = Command::new(PROGRAM);
            command.args(&words[1..]);
        } else {
            let programs = words.split(|word| word == "|").map(|stage| &*stage[0]);
            for tool in programs.filter(|&program| program != "oldzip") {
                assert!(TOOLS.contains(&tool), "`{line}` runs {tool}, which is not in TOOLS");
                peer(tool)?;
            }
            command = peer("sh")?;
            let mut path = vec![Path::new(PROGRAM).parent().unwrap().to_owned()];
            path.extend(env::split_paths(&env::var_os("PATH").unwrap_or_default()));
            command.args(["-c", line]).env("PATH", env::join_paths(path).unwrap());
        }
        command.current_dir(self.folder()).stdin(Stdio::null());
        command.env("TZ", "UTC").env_remove("COLUMNS").env_remove("CLICOLOR_FORCE");
        Some(command)
    }
}

/// Splits a command line as a shell does. No word may lead out of the scratch folder.
fn words(line: &str) -> Vec<String> {
    let words = shlex::split(line).unwrap_or_else(|| panic!("`{line}` has an open quote"));
    let leads_out = |word: &String| word.starts_with(['/', '~', '$']) || word.starts_with("..");
    assert!(!words.iter().any(leads_out), "`{line}` names a path outside its folder");
    words
}

/// Output without what depends on the system or its speed.
fn portable(output: &[u8]) -> String {
    let no_such_file = io::Error::from_raw_os_error(2).to_string();
    let text = String::from_utf8_lossy(output)
        .replace("oldzip.exe", "oldzip")
        .replace(&no_such_file, "No such file or directory (os error 2)");
    without_speeds(&text)
}

/// Blanks the figures in the `MB/s` columns of `oldzip analyze`, which follow its `Ratio` column.
pub fn without_speeds(text: &str) -> String {
    let mut columns: Option<Range<usize>> = None;
    let mut result = String::new();
    for line in text.lines() {
        let mut line = line.to_owned();
        if line.is_empty() {
            columns = None;
        } else if let Some(columns) = &columns {
            line.replace_range(columns.clone(), &" ".repeat(columns.len()));
        } else if let Some((_, speeds)) = line.split_once("Ratio")
            && speeds.ends_with("MB/s")
        {
            columns = Some(line.len() - speeds.len()..line.len());
        }
        result += &line;
        result += "\n";
    }
    result
}
