//! Files checked against lists of MD5, SHA-1 and SHA-256 hashes.

use md5::Md5;
use sha1::Sha1;
use sha2::{Digest, Sha256};

use super::scene::{Files, Scene, padded};
use crate::support::content;

fn hex<D: Digest>(content: &[u8]) -> String {
    D::digest(content).iter().map(|byte| format!("{byte:02x}")).collect()
}

fn lines<D: Digest>(members: Files<'_>) -> String {
    members.iter().map(|(name, content)| format!("{}  {name}\n", hex::<D>(content))).collect()
}

fn scene(list: impl AsRef<[u8]>, files: Files<'_>) -> Scene {
    let scene = Scene::new(files);
    scene.write("list", list);
    scene
}

const FILES: Files<'_> = &[("A (1).TXT", b"first file"), ("old disks/B.TXT", b"second file")];
const BOTH_OK: &[&str] = &["ok A (1).TXT A (1).TXT", "ok old disks/B.TXT old disks/B.TXT"];

#[test]
fn every_form_of_a_line_is_read() {
    let forms = [
        "{h}  {n}\n",
        "{H} *.\\{w}\r\n",
        "{h} {n}\n",
        " {h}\t\"{n}\" \r",
        "{h}   ./{n}\n",
        "MD5 ({n}) = {h}\n",
        "MD5({w})= {H}\n",
        "; a comment\n# another\n// and FCIV's\n\n{h} {w}\n",
        "{h}  {n}\0",
        "\"Algorithm\";\"Hash\";\"Path\"\r\n\"MD5\";\"{H}\";\"{w}\"\r\n",
        "sep=,\n\"Hash \",Path\n\" {h} \",{n}\n\"\",\"\"\n",
        "#TYPE FileHash\n\"Path\",\"Hash\"\n\"{w}\",\"{H}\"\n",
        "\nAlgorithm  Hash    Path\n---------  ----    ----\nMD5        {H}     {w}    \n",
        "Path    Hash\n----    ----\n{w}    {H}\n",
        "Algorithm : MD5\r\nHash      : {H}\r\nPath      : .\r\n            \\{w}\r\n\r\n",
        "MD5 hash of {w}:\r\n{h}\r\nCertUtil: -hashfile command completed successfully.\r\n",
        "%%%% HASHDEEP-1.0\n%%%% size,md5,filename\n## $ hashdeep\n10,{h},./{n}\n",
    ];
    for form in forms {
        let line = |(name, content): &(&str, &[u8])| {
            let hash = hex::<Md5>(content);
            let form = form.replace("{h}", &hash).replace("{H}", &hash.to_uppercase());
            form.replace("{n}", name).replace("{w}", &name.replace('/', "\\"))
        };
        scene(String::from_iter(FILES.iter().map(line)), FILES).finds("list", 0, BOTH_OK);
    }
}

#[cfg(unix)]
#[test]
fn what_the_gnu_tools_write_of_odd_names_checks_out() {
    let names =
        ["a", " a", "a ", "*a", "(a) = b", "a\\n", "a\nb", "a\rc", "\"a\"", "é", "#a", "%25"];
    let files = Vec::from_iter(names.map(|name| (name, name.as_bytes())));
    for tool in ["md5sum", "sha1sum", "sha256sum"] {
        for flag in ["--text", "--binary", "--tag", "--zero"] {
            let Some(mut command) = crate::support::outside::peer(tool) else { return };
            let scene = Scene::new(&files);
            let output = command.current_dir(scene.path("dir")).arg(flag).args(names).output();
            scene.write("list", output.unwrap().stdout);
            scene.verify("list dir").exits(0).says("12 members: 12 ok\n");
            scene.write("dir/a\nb", "changed");
            scene.verify("list dir").exits(1).says("12 members: 11 ok, 1 different\n");
        }
    }
}

#[test]
fn full_paths_in_utf16_are_found_below_the_folder() {
    let list = lines::<Sha256>(FILES).replace("  ", "  C:\\Users\\Ann\\dump\\");
    let wide =
        format!("\u{feff}{list}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let scene = scene(wide, &[FILES[0], (FILES[1].0, b"changed")]);
    let rows = [
        "ok C:/Users/Ann/dump/A (1).TXT A (1).TXT",
        "different C:/Users/Ann/dump/old disks/B.TXT old disks/B.TXT",
    ];
    scene.finds("list", 1, &rows);
}

#[test]
fn a_relative_folder_counts_only_if_it_is_the_one_searched() {
    let list = |folder: &str| lines::<Md5>(&FILES[..1]).replace("  ", &format!("  {folder}/"));
    scene(list("dir"), &FILES[..1])
        .verify("list dir")
        .exits(0)
        .prints("ok         dir/A (1).TXT\n");
    scene(list("other"), &FILES[..1]).finds("list", 0, &["renamed other/A (1).TXT A (1).TXT"]);
}

#[test]
fn a_file_must_have_all_its_hashes() {
    let list = lines::<Md5>(FILES) + &lines::<Sha1>(&FILES[..1]) + &lines::<Sha256>(FILES);
    let run = scene(&list, FILES).finds("list", 0, BOTH_OK);
    let (first, second) = (&run.records()[0], &run.records()[1]);
    assert_eq!(first["sha1"], hex::<Sha1>(FILES[0].1));
    assert_eq!(second["file_sha256"], hex::<Sha256>(FILES[1].1));
    assert!(second["sha1"].is_null() && second["crc32"].is_null());

    let wrong = list.replace(&hex::<Md5>(FILES[0].1), &hex::<Md5>(b"other"));
    let run = scene(wrong, FILES).verify("list dir").exits(1).says("1 ok, 1 different");
    run.prints(&format!("found MD5 {}", hex::<Md5>(FILES[0].1))).prints("its SHA-256 agrees");
    let twice = lines::<Md5>(&[FILES[0], (FILES[0].0, b"other")]);
    scene(twice, &FILES[..1]).verify("list dir").exits(1).says("1 ok, 1 different");
}

#[test]
fn files_are_found_by_content_and_copied() {
    let [a, b, c, d] = [1, 2, 3, 4].map(|seed| content::executable(seed, 3000));
    let members: Files<'_> =
        &[("A", &a), ("B", &b), ("C", &c), ("D", b"one\r\ntwo\r\n"), ("E", b"e"), ("F", b"")];
    let files: Files<'_> = &[
        ("1.CHK", &padded(&b, &d)),
        ("2.CHK", &c),
        ("3.CHK", &c),
        ("4.CHK", b"e"),
        ("A", &padded(&a, &[0x1a])),
        ("D", b"one\ntwo\n"),
    ];
    let scene = scene(lines::<Sha1>(members), files);
    let rows = [
        "padded A A",
        "renamed B 1.CHK",
        "renamed C 2.CHK",
        "different D D",
        "renamed E 4.CHK",
        "missing F",
        "duplicate 3.CHK",
    ];
    scene.finds("list", 1, &rows).prints("the original has CR LF").prints("it is empty");
    scene.verify("list dir --only A --only B --copy-to out").exits(0).says("2 copied");
    assert_eq!([scene.read("out/A"), scene.read("out/B")], [a, b]);
}

#[test]
fn a_file_too_large_to_hold_is_found_before_its_filler() {
    let large = content::text(1, 1000).repeat(4300);
    let scene = scene(lines::<Md5>(&[("A", &large)]), &[("A", &[&large[..], &[0; 33]].concat())]);
    scene.finds("list", 0, &["padded A A"]);
}

#[test]
fn a_manifest_is_percent_encoded_and_starts_at_its_bag() {
    let files: Files<'_> = &[("data/100%", b"one"), ("data/100%25", b"two"), ("data/a%0Ab", b"3")];
    let scene = Scene::new(files);
    let encoded: Files<'_> = &[("data/100%25", b"one"), ("data/100%2525", b"two"), files[2]];
    scene.write("dir/manifest-sha256.txt", lines::<Sha256>(encoded));
    scene.verify("dir/manifest-sha256.txt").exits(0).says("3 members: 3 ok\n");
    scene.verify("dir/manifest-sha256.txt dir/data").exits(0).says("3 members: 3 ok\n");
}

#[test]
fn a_lone_hash_is_that_of_the_file_which_the_list_is_named_after() {
    let scene = scene(hex::<Sha256>(b"content"), &[("A.ZIP", b"content")]);
    scene.write("A.ZIP.sha256", scene.read("list"));
    scene.finds("A.ZIP.sha256", 0, &["ok A.ZIP A.ZIP"]);
    scene.verify("list dir").exits(3);
}

#[test]
fn a_signature_around_the_lines_is_passed_over() {
    let start = "-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA256\n\n- # dash-escaped\n";
    let end = "-----BEGIN PGP SIGNATURE-----\nVersion: 1\n\niQEzBAEBCAAd+/Fi\n=AbCd\n";
    let [first, second] = [0, 1].map(|index| lines::<Sha256>(&FILES[index..=index]));
    let whole = format!("{start}{first}{second}{end}-----END PGP SIGNATURE-----\n");
    scene(whole, FILES).finds("list", 0, BOTH_OK);
    scene(format!("{start}{first}{end}{second}"), FILES).finds("list", 0, BOTH_OK);
}

#[test]
fn a_bad_line_is_told_by_its_number_and_fails_the_run() {
    let hash = hex::<Md5>(b"");
    let bad_lines = [
        (format!("{}  C.TXT", &hash[1..]), "not an MD5"),
        (format!("{}  backup 20200101", &hash[1..]), "not an MD5"),
        (format!("SHA1 (C.TXT) = {hash}"), "not an MD5"),
        ("MD5 hash of C.TXT:".into(), "not an MD5"),
        (format!("MD4 (C.TXT) = {hash}"), "a kind of hash that is not supported"),
        (format!("{}  C.TXT", hash.repeat(4)), "a kind of hash that is not supported"),
        (hash.clone(), "a hash without the name"),
        (format!("{hash}  C.TXT{hash}  D.TXT"), "two lines"),
        (format!("{hash} C.DOC{hash} D.TXT"), "two lines"),
        (format!("{hash}\tC.TXT{hash}\tD.TXT"), "two lines"),
        (format!("{hash}  C.TXTMD5 (D.TXT) = {hash}"), "two lines"),
    ];
    for (line, cause) in bad_lines {
        let scene = scene(format!("{}\n{line}\n", lines::<Md5>(FILES)), FILES);
        scene.verify("list dir").exits(1).says(&format!("line 4: {cause}")).says("2 members: 2 ok");
    }
    let other = format!("{}  C.TXT\n", hash.repeat(4)).repeat(2000);
    scene(other, FILES).verify("list dir").exits(3).says("line 1: a kind of hash");
}

#[test]
fn lines_that_fit_both_kinds_of_list_are_told_apart() {
    let (hash, crc) = (hex::<Md5>(b"content"), oldzip::Crc32::of(b"content"));
    let dated = scene(format!("{hash}  backup 20200101\n"), &[("backup 20200101", b"content")]);
    dated.verify("list dir").exits(0).says("1 ok");
    scene(format!("{hash} {crc}\n"), &[(&hash, b"content")])
        .verify("list dir")
        .exits(0)
        .says("1 ok");
}

#[test]
fn no_line_of_a_dat_is_a_hash_with_a_name() {
    let hash = hex::<Md5>(b"");
    let dat = format!(
        "game (\n name A\n rom ( name A size 0 md5 {hash} )\n rom (\n name B\n md5 {hash}\n )\n)\n\
         <rom name=\"A\" size=\"0\" md5=\"{hash}\"/>\n"
    );
    assert!(oldzip::lists::hashes(dat.as_bytes(), "", None).all(|line| line.is_err()));
}

#[test]
fn a_nul_next_to_a_line_break_does_not_make_a_list_wide() {
    let sfv = FILES.iter().map(|(name, it)| format!("{name} {}\n", oldzip::Crc32::of(it)));
    for list in [lines::<Md5>(FILES), sfv.collect()] {
        // The space moves the NUL between the halves of a wide character.
        for (start, end) in [("", "\0\n"), (" ", "\0\n"), ("", "\0\r\n"), (" ", "\0\r\n")] {
            scene(format!("{start}{}", list.replace('\n', end)), FILES).finds("list", 0, BOTH_OK);
        }
    }
}

#[test]
fn a_blank_sector_within_a_list_is_a_bad_line() {
    let (list, zeros) = (lines::<Md5>(FILES), "\0".repeat(512));
    for rest in ["\n", "of a name\n"] {
        let run = scene(format!("{list}{zeros}{rest}{list}"), FILES).verify("list dir").exits(1);
        run.says("line 3: not text").says("4 ok");
    }
    scene(list + &zeros, FILES).finds("list", 0, BOTH_OK);
}

#[test]
fn a_name_may_have_a_hash_in_it() {
    let names = [hex::<Md5>(b""), hex::<Sha1>(b"")].map(|hash| format!("photo_{hash} (1).jpg"));
    let files = Vec::from_iter(names.iter().map(|name| (&**name, name.as_bytes())));
    scene(lines::<Md5>(&files), &files).verify("list dir").exits(0).says("2 ok");
}

#[test]
fn a_list_that_is_cut_within_a_name_fails_the_run() {
    let list = lines::<Md5>(FILES);
    for lost in 2..=FILES[1].0.len() {
        scene(&list[..list.len() - lost], FILES).verify("list dir -q").exits(1).prints("cut short");
    }
    scene(list.trim_end(), FILES).finds("list", 0, BOTH_OK);
    scene(list.trim_end(), &[FILES[0], ("1.CHK", FILES[1].1)]).verify("list dir").exits(0);
    scene(list.replace("B.TXT", "B"), FILES).verify("list dir").exits(0).says("1 renamed");
}
