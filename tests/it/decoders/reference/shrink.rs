//! Shrink, with a table of links that is walked anew for every code.

use super::Bits;

const ESCAPE: usize = 256;
const CODES: usize = 8192;

/// For each code, its parent and its last byte.
type Table = Vec<Option<(usize, u8)>>;

pub fn decode(bits: &mut Bits<'_>, size: usize, content: &mut Vec<u8>) -> Option<()> {
    let mut table: Table = vec![None; CODES];
    let (mut width, mut cursor) = (9, ESCAPE + 1);
    // The last code and the first byte of its string.
    let mut previous = None;
    while content.len() < size {
        let code = bits.number(width)?;
        if code == ESCAPE {
            match bits.number(width)? {
                1 if width < 13 => width += 1,
                2 => {
                    free_leaves(&mut table);
                    cursor = ESCAPE + 1;
                }
                _ => return None,
            }
            continue;
        }
        while cursor < CODES && table[cursor].is_some() {
            cursor += 1;
        }
        // The new entry comes first, with a guess for its last byte that is right if it is used now.
        let new = previous.filter(|_| cursor < CODES);
        if new.is_some() {
            table[cursor] = new;
        }
        let string = expand(&table, code)?;
        if let Some((parent, _)) = new {
            table[cursor] = Some((parent, string[0]));
        }
        previous = Some((code, string[0]));
        content.extend(string);
    }
    Some(())
}

fn expand(table: &Table, mut code: usize) -> Option<Vec<u8>> {
    let mut string = Vec::new();
    while code >= ESCAPE {
        let (parent, byte) = table[code].filter(|_| string.len() < CODES)?;
        string.push(byte);
        code = parent;
    }
    string.push(code as u8);
    string.reverse();
    Some(string)
}

fn free_leaves(table: &mut Table) {
    let mut is_parent = vec![false; CODES];
    for &(parent, _) in table.iter().flatten() {
        is_parent[parent] = true;
    }
    for (entry, is_parent) in table.iter_mut().zip(is_parent) {
        *entry = entry.filter(|_| is_parent);
    }
}
