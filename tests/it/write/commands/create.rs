//! `oldzip create`, as a user runs it.

use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use oldzip::{Archive, Method, ReadOptions};
use tempfile::TempDir;

use super::{content, folder_with, listing, names};
use crate::support::program::run;

fn tree() -> TempDir {
    let text = content::text(1, 5_000);
    folder_with(&[("in/b.txt", &text), ("in/a/z.txt", b"z"), ("in/a/y.bak", b"y"), ("in/c", b"")])
}

fn open(folder: &TempDir) -> Archive {
    Archive::open(folder.path().join("out.zip")).unwrap()
}

#[test]
fn a_folder_goes_in_sorted_with_its_dates_and_the_same_every_time() {
    let folder = tree();
    let file = File::options().write(true).open(folder.path().join("in/b.txt")).unwrap();
    file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(637_504_200)).unwrap();
    for (output, jobs) in [("out.zip", "1"), ("again.zip", "3")] {
        let arguments = ["create", output, "in", "--comment", "Disk 1", "--jobs", jobs];
        run(folder.path(), &arguments).exits(0).prints("6 members, 5,002 bytes");
    }
    let archive = open(&folder);
    assert_eq!(names(&archive), ["in/", "in/a/", "in/a/y.bak", "in/a/z.txt", "in/b.txt", "in/c"]);
    let entry = archive.entry("in/b.txt").unwrap();
    assert_eq!(
        (entry.method(), &*entry.modified().to_string()),
        (Method::DEFLATE, "1990-03-15T12:30:00")
    );
    assert_eq!(archive.comment(), "Disk 1");
    let bytes = |name| fs::read(folder.path().join(name)).unwrap();
    assert!(bytes("out.zip") == bytes("again.zip"));
}

#[test]
fn every_writable_method_can_be_chosen() {
    let folder = tree();
    for method in Method::known().filter(|method| method.can_compress()) {
        let arguments =
            ["create", "-o", "out.zip", "in/b.txt", "--force-method", "-m", method.name().unwrap()];
        let done = run(folder.path(), &arguments).exits(0);
        assert_eq!(done.stderr.contains("only oldzip can read it"), method.is_experimental());
        let archive = open(&folder);
        assert_eq!(archive.entries()[0].method(), method);
        assert!(archive.read(&archive.entries()[0]).unwrap() == content::text(1, 5_000));
    }
}

#[test]
fn wrong_command_lines() {
    let folder = tree();
    let create =
        |options: &[&str]| run(folder.path(), &[&["create", "out.zip", "in"], options].concat());
    create(&["-m", "bzip2"]).exits(2).says("reduce4");
    create(&["--block-bits", "4"]).exits(2).says("-m huffman");
    create(&["-m", "huffman", "--block-bits", "3"]).exits(2).says("1, 2, 4, 8 or 16");
    create(&["-P", ""]).exits(2);
    // Windows has no command line this long.
    #[cfg(unix)]
    create(&["--comment", &"x".repeat(65_536)]).exits(3).says("comment is longer");
    assert_eq!(listing(folder.path()), ["in"]);
}

#[test]
fn block_bits_reach_the_encoder() {
    let folder = tree();
    let size_with = |bits| {
        run(
            folder.path(),
            &["create", "-o", "out.zip", "in/b.txt", "-m", "huffman", "--block-bits", bits],
        )
        .exits(0);
        open(&folder).entries()[0].compressed_size()
    };
    assert!(size_with("8") < size_with("4"));
}

#[test]
fn chunk7_stores_what_it_cannot_hold_unless_forced() {
    let folder = folder_with(&[("high", b"aaaa\xff"), ("low", b"aaaaaaaa")]);
    let arguments = ["create", "-o", "out.zip", "high", "low", "-m", "chunk7", "--force-method"];
    run(folder.path(), &arguments[..7]).exits(0).says("high: stored, as chunk7 cannot hold");
    run(folder.path(), &arguments)
        .exits(1)
        .says("high: chunk7 cannot hold the byte 0xff at offset 4");
    assert_eq!(names(&open(&folder)), ["low"]);
}

#[test]
fn an_existing_file_is_kept_without_overwrite_and_never_packed_into_itself() {
    let folder = folder_with(&[("a", b"a"), ("out.zip", b"precious")]);
    run(folder.path(), &["create", "out.zip", "a"]).exits(3).says("already exists").says("-o");
    run(folder.path(), &["create", "-o", "out.zip", "missing"])
        .exits(3)
        .says("missing: cannot read");
    run(folder.path(), &["create", "-o", "out.zip", "out.zip"])
        .exits(3)
        .says("nothing to put in it");
    assert_eq!(fs::read(folder.path().join("out.zip")).unwrap(), b"precious");

    let done = run(folder.path(), &["create", "-oq", "out.zip", ".", "./out.zip"]).exits(0);
    assert_eq!((&*done.stdout, &*done.stderr), ("", ""));
    assert_eq!(names(&open(&folder)), ["a"]);
    assert_eq!(listing(folder.path()), ["a", "out.zip"]);
}

#[test]
fn names_are_relative_and_unique() {
    let folder = folder_with(&[("x", b"outer"), ("in/x", b"inner")]);
    let absolute = folder.path().join("x");
    let arguments = ["create", "../out.zip", "x", "./x", "../x", absolute.to_str().unwrap()];
    run(&folder.path().join("in"), &arguments).exits(0).says("x~2: renamed from x");
    let archive = open(&folder);
    let [inner, outer, absolute] = archive.entries() else { panic!("{:?}", names(&archive)) };
    assert_eq!((inner.name(), outer.name()), ("x", "x~2"));
    assert_eq!(archive.read(outer).unwrap(), b"outer");
    assert!(!absolute.name().starts_with('/') && absolute.name().ends_with("/x"));
}

#[test]
fn choosing_files_and_junking_paths() {
    let folder = tree();
    run(folder.path(), &["create", "out.zip", "in", "-x", "*.BAK", "-j"]).exits(0);
    assert_eq!(names(&open(&folder)), ["z.txt", "b.txt", "c"]);
    run(folder.path(), &["create", "-o", "out.zip", "in", "--only", "*.txt", "-x", "in/b*"])
        .exits(0);
    assert_eq!(names(&open(&folder)), ["in/a/z.txt"]);
}

#[test]
fn a_missing_input_is_reported_and_the_rest_goes_in() {
    let folder = tree();
    run(folder.path(), &["create", "out.zip", "gone", "in/c"])
        .exits(1)
        .says("gone: cannot read")
        .prints("1 left out");
    assert_eq!(names(&open(&folder)), ["in/c"]);
}

#[test]
fn a_password_encrypts_and_is_not_printed() {
    let folder = tree();
    let done =
        run(folder.path(), &["create", "-v", "out.zip", "in/a/z.txt", "-P", "sesame"]).exits(0);
    assert!(!(done.stdout + &done.stderr).contains("sesame"));
    let archive =
        ReadOptions::new().password("sesame").open(folder.path().join("out.zip")).unwrap();
    assert!(archive.entries()[0].cipher().is_some());
    assert_eq!(archive.read(&archive.entries()[0]).unwrap(), b"z");
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{PermissionsExt, symlink};
    use std::os::unix::net::UnixListener;
    use std::process::{Command, Stdio};
    use std::thread;

    use oldzip::EntryKind;

    use super::*;

    const PROGRAM: &str = env!("CARGO_BIN_EXE_oldzip");

    #[test]
    fn links_modes_sockets_and_backslashes() {
        let folder = folder_with(&[("in/run", b"echo"), ("in/..\\up", b"")]);
        fs::set_permissions(folder.path().join("in/run"), PermissionsExt::from_mode(0o750))
            .unwrap();
        symlink("..", folder.path().join("in/loop")).unwrap();
        let _socket = UnixListener::bind(folder.path().join("in/socket")).unwrap();
        run(folder.path(), &["create", "out.zip", "in"]).exits(1).says("in/socket: not a file");

        let archive = open(&folder);
        assert_eq!(names(&archive), ["in/", "in/.._up", "in/loop", "in/run"]);
        let link = archive.entry("in/loop").unwrap();
        assert_eq!((link.kind(), archive.read(link).unwrap()), (EntryKind::Symlink, b"..".into()));
        assert_eq!(archive.entry("in/run").unwrap().attributes().unix_mode(), Some(0o100_750));
        run(folder.path(), &["create", "-o", "in/socket", "in/run"])
            .exits(3)
            .says("not a regular file");
    }

    #[test]
    fn running_out_of_room_leaves_nothing_behind() {
        // The first is held in memory until it is written, and the second is spooled.
        for size in [300_000, 2_000_000] {
            let folder = folder_with(&[("big", &content::random(1, size))]);
            let script = r#"ulimit -f 100 && exec "$0" create out.zip big -m store"#;
            let output = Command::new("sh")
                .args(["-c", script, PROGRAM])
                .current_dir(&folder)
                .output()
                .unwrap();
            assert_eq!(output.status.code(), Some(3));
            assert!(String::from_utf8_lossy(&output.stderr).contains("out.zip: cannot write"));
            assert_eq!(listing(folder.path()), ["big"]);
        }
    }

    #[test]
    fn an_interrupt_leaves_nothing_behind() {
        let folder = folder_with(&[]);
        File::create(folder.path().join("sparse")).unwrap().set_len(16 << 30).unwrap();
        let mut command = Command::new(PROGRAM);
        command.args(["create", "out.zip", "sparse"]).current_dir(&folder).stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        while listing(folder.path()).len() == 1 && child.try_wait().unwrap().is_none() {
            thread::sleep(Duration::from_millis(5));
        }
        Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]).status().unwrap();
        let ended_by = std::os::unix::process::ExitStatusExt::signal(&child.wait().unwrap());
        assert_eq!(ended_by, Some(15));
        assert_eq!(listing(folder.path()), ["sparse"]);
    }
}

#[test]
fn a_top_level_mimetype_comes_first_stored_and_with_no_extra_field() {
    let kind = "application/epub+zip".repeat(20);
    let files =
        [("META-INF/c.xml", &b"c"[..]), ("a/mimetype", b"m"), ("mimetype", kind.as_bytes())];
    let folder = folder_with(&files);
    run(folder.path(), &["create", "out.zip", ".", "--force-method"]).exits(0);
    let bytes = fs::read(folder.path().join("out.zip")).unwrap();
    assert!(bytes[30..].starts_with(format!("mimetype{kind}").as_bytes()));
    let archive = open(&folder);
    assert_eq!(names(&archive), ["mimetype", "META-INF/", "META-INF/c.xml", "a/", "a/mimetype"]);
    assert_eq!(archive.entry("a/mimetype").unwrap().method(), Method::DEFLATE);
}
