//! Choosing members by glob.

use oldzip::Selection;

#[test]
fn globs_match_characters_and_whole_folders() {
    for (pattern, matching, other) in [
        ("caf?.txt", &["café.txt", "CAFÉ.TXT"][..], &["caf.txt", "cafés.txt"][..]),
        ("[é-ë]", &["Ê", "ê/below"], &["e", "êa"]),
        ("[!é]", &["ü"], &["é"]),
        ("[^a-c]x", &["dx"], &["bx"]),
        ("[]-]", &["]", "-"], &["a"]),
        ("[[:digit:]x]", &["7", "X"], &["a"]),
        ("a[*]", &["a*"], &["ab"]),
        ("a[b", &["a[b"], &["ab"]),
        ("{a,b}", &["{a,b}"], &["a"]),
        ("*.txt", &["d/e/a.txt", "a.txt/b"], &["a.txt2"]),
        ("**/a", &["a", "d/e/a"], &["da"]),
        ("d/**/a", &["d/a", "d/e/f/a"], &["d/ea", "da"]),
        ("d/**", &["d/a/b"], &["d", "da"]),
        ("d\\e?\\", &["d/ef/a"], &["d/e/a"]),
    ] {
        let selection = Selection::all().only(pattern).unwrap();
        assert!(matching.iter().all(|name| selection.includes(name)), "{pattern}");
        assert!(!other.iter().any(|name| selection.includes(name)), "{pattern}");
    }
    assert!(Selection::all().only("[z-a]").is_err());
}

#[test]
fn many_stars_do_not_backtrack() {
    let selection = Selection::all().only(&format!("{}b", "*a".repeat(50))).unwrap();
    assert!(!selection.includes(&"a".repeat(2000)));
}

#[test]
fn an_exact_name_wins_over_its_reading_as_a_glob() {
    let chosen = |selection: &Selection, names: &[&'static str]| {
        let selection = selection.among(names);
        names.iter().copied().filter(|name| selection.includes(name)).collect::<Vec<_>>()
    };
    let only = Selection::all().only("[x]").unwrap();
    assert_eq!(chosen(&only, &["x", "[X]"]), ["[X]"]);
    assert_eq!(chosen(&only, &["x/a", "[x]/a"]), ["[x]/a"]);
    assert_eq!(chosen(&only, &["x", "y"]), ["x"]);
    assert_eq!(chosen(&Selection::all().exclude("[x]").unwrap(), &["x", "[x]"]), ["x"]);
}
