//! Quotes paths for the commands that the program suggests, so that those can be pasted.

use std::path::Path;

use super::figures;

/// `path` as one word of a command in this platform's shells.
pub fn word(path: &Path) -> String {
    let path = figures::path(path);
    if cfg!(windows) { for_windows(&path) } else { for_unix(&path) }
}

fn is_plain(path: &str, marks: &str) -> bool {
    path.chars().all(|character| character.is_alphanumeric() || marks.contains(character))
}

fn for_unix(path: &str) -> String {
    if is_plain(path, "/._-+,:@") {
        path.into()
    } else {
        format!("'{}'", path.replace('\'', r"'\''"))
    }
}

/// Double quotes are the only ones that both cmd.exe and PowerShell know. What either would act on
/// even between those is spelled out, as in `\x24`, which the program reads back in a path.
fn for_windows(path: &str) -> String {
    if is_plain(path, r"\/._-+:~*?") {
        return path.into();
    }
    let may_name_variable = path.matches('%').count() > 1;
    let spell = |character: char| match character {
        '%' if !may_name_variable => character.into(),
        '%' | '$' | '`' | '"' => format!(r"\x{:02x}", u32::from(character)),
        '“' | '”' | '„' => format!(r"\u{{{:x}}}", u32::from(character)),
        _ => character.into(),
    };
    // A backslash would take the meaning from the closing quote, unless it is doubled.
    let last_backslashes = &path[path.trim_end_matches('\\').len()..];
    format!("\"{}{last_backslashes}\"", String::from_iter(path.chars().map(spell)))
}

#[cfg(test)]
mod tests {
    use super::for_windows;

    #[test]
    fn neither_shell_of_windows_finds_anything_to_act_on() {
        for (path, word) in [
            (r"D:\GAMES\*.ZIP", r"D:\GAMES\*.ZIP"),
            ("R&D, 100%.ZIP", r#""R&D, 100%.ZIP""#),
            (r"old disks\", r#""old disks\\""#),
            ("%TEMP%$A`”.ZIP", r#""\x25TEMP\x25\x24A\x60\u{201d}.ZIP""#),
        ] {
            assert_eq!(for_windows(path), word);
        }
    }
}
