//! A full disk, a read-only target, a closed pipe, an interrupt, little memory and few open files.

use std::fs::{self, Permissions};
use std::io::Read;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::thread;
use std::time::Duration;

use oldzip::Method;

use super::with_archive;
use crate::support::raw_zip::{Member, UNIX, save};
use crate::support::tree::{self, assert_holds};

const OLDZIP: &str = env!("CARGO_BIN_EXE_oldzip");

/// Runs `oldzip` with the rest of a shell command, after the shell's `setup`.
fn in_shell(folder: &Path, setup: &str, rest: &str) -> Output {
    Command::new("sh")
        .current_dir(folder)
        .args(["-c", &format!("{setup}; exec \"$0\" {rest}"), OLDZIP])
        .output()
        .unwrap()
}

#[track_caller]
fn assert_ends(output: &Output, code: i32, message: &str) {
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(code) && stderr.contains(message),
        "{:?}: {stderr}",
        output.status
    );
}

/// A limit on file size fails a write halfway, as a full disk does.
#[test]
fn a_full_disk_leaves_no_half_file_and_harms_no_existing_one() {
    let large = |name| Member::new(name, vec![b'x'; 100_000]);
    let folder = with_archive(&[large("NEW"), large("OLD"), Member::new("SMALL", "fits")]);
    tree::write(folder.path(), "out/OLD", "mine");
    assert_ends(
        &in_shell(folder.path(), "ulimit -f 20", "extract A.ZIP -o -d out"),
        1,
        "NEW: cannot write out/NEW",
    );
    assert_holds(&folder.path().join("out"), &[("OLD", "mine"), ("SMALL", "fits")]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_standard_output_is_an_error() {
    let folder = with_archive(&[Member::new("A", vec![b'x'; 100_000])]);
    for command in ["cat A.ZIP A", "list A.ZIP", "test A.ZIP"] {
        assert_ends(
            &in_shell(folder.path(), ":", &format!("{command} >/dev/full")),
            3,
            "standard output",
        );
    }
}

/// Permissions do not bind root, so root runs a copy of the program as an ordinary user.
fn unprivileged(folder: &Path) -> Command {
    const NOBODY: u32 = 65_534;
    if folder.metadata().unwrap().uid() != 0 {
        let mut command = Command::new(OLDZIP);
        command.current_dir(folder);
        return command;
    }
    fs::set_permissions(folder, Permissions::from_mode(0o755)).unwrap();
    // Another process copies it: a file that this one had open to write could not be run.
    assert!(Command::new("cp").arg(OLDZIP).arg(folder).status().unwrap().success());
    let mut command = Command::new(folder.join("oldzip"));
    command.current_dir(folder).uid(NOBODY).gid(NOBODY);
    command
}

#[test]
fn a_read_only_target_and_an_unreadable_folder() {
    let folder = with_archive(&[Member::new("A", "a")]);
    save(folder.path(), "cd/locked/A.ZIP", &[]);
    save(folder.path(), "cd/open/A.ZIP", &[Member::new("A", "a")]);
    fs::create_dir(folder.path().join("out")).unwrap();
    let set_mode = |path, mode| {
        fs::set_permissions(folder.path().join(path), Permissions::from_mode(mode)).unwrap()
    };
    set_mode("out", 0o555);
    set_mode("cd/locked", 0);
    let extracted =
        unprivileged(folder.path()).args(["extract", "A.ZIP", "-d", "out"]).output().unwrap();
    let tested = unprivileged(folder.path()).args(["test", "cd"]).output().unwrap();
    set_mode("cd/locked", 0o755);
    assert_ends(&extracted, 3, "cannot write out/A");
    assert_ends(&tested, 1, "cd/locked: cannot read");
    assert!(String::from_utf8_lossy(&tested.stdout).contains("1 ok"));
}

#[test]
fn a_second_run_finishes_inside_a_read_only_folder_that_the_first_made() {
    let with_mode = |name, mode: u32| {
        Member::new(name, "").with(|member| (member.host, member.external) = (UNIX, mode << 16))
    };
    let folder = with_archive(&[
        with_mode("RO/", 0o040_555),
        with_mode("RO/IN/", 0o040_500),
        Member::new("RO/IN/A", "a"),
        Member::new("RO/IN/B", "b"),
    ]);
    let out = folder.path().join("out");
    fs::create_dir(&out).unwrap();
    fs::set_permissions(&out, Permissions::from_mode(0o777)).unwrap();
    let extract = |options: &[&str]| {
        let mut command = unprivileged(folder.path());
        command.args(["extract", "A.ZIP", "-d", "out"]).args(options).output().unwrap()
    };
    let mode = |path| out.join(path).metadata().unwrap().mode() & 0o777;
    for options in [&["-x", "*B"][..], &["--only", "*B"], &["-o"]] {
        assert_ends(&extract(options), 0, "");
        assert_eq!((mode("RO"), mode("RO/IN")), (0o555, 0o500), "{options:?}");
    }
    assert_holds(&out, &[("RO/IN/A", "a"), ("RO/IN/B", "b")]);

    // With another mode than the archive's, it is the user who has shut the folder.
    let set_mode = |path, mode| fs::set_permissions(out.join(path), Permissions::from_mode(mode));
    set_mode("RO/IN", 0o550).unwrap();
    assert_ends(&extract(&["-o"]), 1, "cannot write out/RO/IN/A");
    set_mode("RO", 0o755).and_then(|()| set_mode("RO/IN", 0o755)).unwrap();
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder =
        with_archive(&vec![
            Member::new("A-RATHER-LONG-NAME-TO-FILL-THE-PIPE", "some content");
            20_000
        ]);
    for (arguments, code) in
        [(&["list", "A.ZIP"][..], 0), (&["cat", "A.ZIP", "*"], 0), (&["test", "A.ZIP"], 141)]
    {
        let mut child = Command::new(OLDZIP)
            .current_dir(&folder)
            .args(arguments)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(
            (output.status.code(), &*String::from_utf8_lossy(&output.stderr)),
            (Some(code), ""),
            "{arguments:?}"
        );
    }
}

/// A member of 4 GB that is still being written when the signal comes.
fn endless() -> Member {
    let member =
        Member::packed("ENDLESS", "", Method::RLE).with(|member| member.data = vec![0xff; 1 << 25]);
    member.both(|header| (header.compressed_size, header.size) = (1 << 25, u32::MAX - 1))
}

#[test]
fn an_interrupt_leaves_only_whole_files() {
    let folder = with_archive(&[Member::new("FIRST", "whole"), endless()]);
    let out = folder.path().join("out");
    tree::write(&out, "ENDLESS", "mine");
    let arguments = ["extract", "A.ZIP", "-o", "-d", "out", "--jobs", "1"];
    let child = Command::new(OLDZIP)
        .current_dir(&folder)
        .args(arguments)
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let is_writing = || {
        fs::read_dir(&out)
            .unwrap()
            .flatten()
            .any(|file| file.metadata().is_ok_and(|file| file.len() > 100))
    };
    (0..20_000).take_while(|_| !is_writing()).for_each(|_| thread::sleep(Duration::from_millis(1)));
    Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.signal(), Some(15));
    assert!(String::from_utf8_lossy(&output.stderr).contains("interrupted"));
    assert_holds(&out, &[("FIRST", "whole"), ("ENDLESS", "mine")]);
}

/// The shell's limits kill the program if it takes 256 MB, or 20 seconds of processor time.
#[cfg(target_os = "linux")]
#[test]
fn huge_claims_and_bombs_cost_little_memory_and_time() {
    const CAPS: &str = "ulimit -v 262144; ulimit -t 20";
    let liar = |method: Method| {
        Member::new("LIAR", [0x55; 64])
            .both(|header| (header.method, header.size) = (method.number(), u32::MAX - 1))
    };
    let folder = with_archive(&Method::known().map(liar).collect::<Vec<_>>());
    assert_ends(&in_shell(folder.path(), CAPS, "test A.ZIP --jobs 1 --max-memory 64M"), 1, "LIAR");

    let kernel = Member::packed("ZEROS", vec![0; 1 << 22], Method::DEFLATE);
    let alias = kernel.clone().with(|member| (member.offset, member.data) = (Some(0), Vec::new()));
    save(folder.path(), "A.ZIP", &[vec![kernel], vec![alias; 30_000]].concat());
    assert_ends(
        &in_shell(folder.path(), CAPS, "test -q A.ZIP --jobs 1"),
        1,
        "overlaps another member",
    );
    assert_ends(
        &in_shell(folder.path(), CAPS, "test A.ZIP --jobs 1 --max-output 1G"),
        3,
        "--max-output",
    );
    assert_ends(
        &in_shell(folder.path(), CAPS, "list A.ZIP --jobs 1 --max-members 1000"),
        3,
        "--max-members",
    );
}

#[test]
fn many_threads_keep_within_a_low_limit_on_open_files() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("cd")).unwrap();
    for number in 0..300 {
        save(folder.path(), &format!("cd/{number}.ZIP"), &[Member::new("DIR/A", "a")]);
    }
    for limit in [256, 24] {
        let extract = format!("extract -q cd -d out{limit} --jobs 32");
        assert_ends(&in_shell(folder.path(), &format!("ulimit -n {limit}"), &extract), 0, "");
        assert_eq!(tree::read(&folder.path().join(format!("out{limit}"))).len(), 300);
    }
}
