//! A second handle on an open archive, which reads with options of its own.

use super::{Archive, ReadOptions};

impl Archive {
    /// The same archive, read with the passwords, limits and monitor of `options` in the place of
    /// its own. The two share the file and the entries, so a view is cheap enough to make for each
    /// call. The names are decoded already, so the encoding stays that of this archive.
    ///
    /// ```
    /// use oldzip::{Archive, ReadOptions};
    ///
    /// let locked = Archive::open("fixtures/zipcrypto.zip")?;
    /// let entry = &locked.entries()[0];
    /// locked.view(&ReadOptions::new().password("sesame")).test(entry)?;
    /// assert!(locked.test(entry).is_err());
    /// # Ok::<(), oldzip::Error>(())
    /// ```
    #[must_use]
    pub fn view(&self, options: &ReadOptions) -> Self {
        self.with_options(ReadOptions { encoding: self.options.encoding, ..options.clone() })
    }
}
