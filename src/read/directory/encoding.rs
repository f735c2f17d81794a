//! Settles the encoding of an archive's names, once all of them are known.

use std::sync::Arc;

use crate::format::entry::Entry;
use crate::note::Note;
use crate::read::{Archive, ReadOptions};
use crate::text::Encoding;

impl ReadOptions {
    /// The encoding in which to read the names of `entries`, and what there is to tell of that.
    pub(crate) fn encoding_for<'a>(
        &self,
        entries: impl IntoIterator<Item = &'a Entry>,
    ) -> (Option<Encoding>, Option<Note>) {
        let uncertain = entries.into_iter().filter(|entry| !entry.name_is_certain());
        let likely = || Encoding::likely(uncertain.map(Entry::raw_name));
        if self.detects_encoding {
            let detected = likely();
            return (detected, detected.map(Note::DetectedEncoding));
        }
        (self.encoding, self.encoding.is_none().then(likely).flatten().map(Note::LikelyEncoding))
    }
}

impl Archive {
    pub(in crate::read) fn settle_encoding(&mut self) {
        let (encoding, note) = self.options.encoding_for(self.entries.iter());
        self.layout.notes.extend(note);
        if encoding != self.options.encoding {
            self.options.encoding = encoding;
            Arc::make_mut(&mut self.entries).iter_mut().for_each(|it| it.set_encoding(encoding));
        }
    }
}
