//! Prints a Markdown table of figures, a row at a time.

/// Starts a table. The `corner` is the heading of the rows' names.
pub fn heading(corner: &str, columns: impl IntoIterator<Item = impl Into<String>>) {
    let columns: Vec<String> = columns.into_iter().map(Into::into).collect();
    println!("\n| {corner} | {} |\n|---|{}", columns.join(" | "), "--:|".repeat(columns.len()));
}

pub fn row(name: &str, cells: impl IntoIterator<Item = String>) {
    println!("| {name} | {} |", Vec::from_iter(cells).join(" | "));
}
