//! A Windows console takes text and not bytes, so writing anything but UTF-8 to it fails.

use crate::text::Encoding;

/// Turns output into text. From the first byte that is not UTF-8 it is read as code page 437, which
/// is how DOS showed it. Output that goes to a file or a pipe never passes through here.
#[derive(Default)]
pub struct ConsoleText {
    /// The start of a character whose rest may follow.
    waiting: Vec<u8>,
    is_dos: bool,
}

impl ConsoleText {
    /// The text for the next `bytes`.
    pub fn push(&mut self, bytes: &[u8]) -> String {
        self.waiting.extend(bytes);
        let error = str::from_utf8(&self.waiting).err();
        self.is_dos |= error.is_some_and(|error| error.error_len().is_some());
        if self.is_dos {
            return self.rest();
        }
        let whole = error.map_or(self.waiting.len(), |error| error.valid_up_to());
        String::from_utf8_lossy(self.waiting.drain(..whole).as_slice()).into()
    }

    /// The text for the bytes that are still waiting, when no more will come.
    pub fn rest(&mut self) -> String {
        Encoding::CP437.decode(self.waiting.drain(..).as_slice()).into()
    }
}

#[cfg(test)]
mod tests {
    use super::ConsoleText;

    #[test]
    fn a_character_may_come_in_pieces_and_other_bytes_are_dos_text() {
        let mut text = ConsoleText::default();
        assert_eq!([text.push(b"caf\xc3"), text.push(b"\xa9\xc9"), text.rest()], ["caf", "é", "╔"]);
        assert_eq!([text.push(b"\xda\xc4"), text.push(b"\xc4\xbf")], ["┌─", "─┐"]);
    }
}
