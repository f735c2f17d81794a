//! A Python file object as a `Source`, without a reference to it.
//!
//! Its bytes come from the job that is running on the current thread. That suffices because the
//! library reads and extracts an `Archive` on the thread that asks it to.

use std::cell::RefCell;
use std::io::{self, Read};
use std::mem;

use oldzip::Source;

/// A position in the file, and a count of bytes.
pub type Request = (u64, u64);

/// Where the current thread gets the bytes.
#[derive(Default)]
enum Supply {
    #[default]
    Nowhere,
    Fetched(Fetched),
    /// A function that waits for them, and gives `None` if the job was stopped.
    Fetching(Box<dyn Fn(Request) -> Option<Vec<u8>>>),
}

thread_local!(static SUPPLY: RefCell<Supply> = RefCell::default());

pub struct FileObject {
    pub length: u64,
}

impl Source for FileObject {
    fn length(&self) -> u64 {
        self.length
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = self.length.saturating_sub(position).min(buffer.len() as u64);
        if wanted == 0 {
            return Ok(0);
        }
        let (request, buffer) = ((position, wanted), &mut buffer[..wanted as usize]);
        SUPPLY
            .with_borrow_mut(|supply| match supply {
                Supply::Nowhere => None,
                Supply::Fetched(fetched) => Some(fetched.find(request)?.read(buffer)),
                Supply::Fetching(fetch) => Some(fetch(request)?.as_slice().read(buffer)),
            })
            .unwrap_or_else(|| Err(io::Error::other("the file object's bytes were not supplied")))
    }

    /// The exception for a bad sector further on would end the reading of a sound member.
    fn allows_reading_ahead(&self) -> bool {
        false
    }
}

/// Runs `work`, whose reads call `fetch`.
pub fn fetching_with<T>(
    fetch: impl Fn(Request) -> Option<Vec<u8>> + 'static,
    work: impl FnOnce() -> T,
) -> T {
    SUPPLY.set(Supply::Fetching(Box::new(fetch)));
    let result = work();
    SUPPLY.take();
    result
}

/// The pieces of the file that brief work has been given so far.
#[derive(Default)]
pub struct Fetched {
    /// Each with its position.
    pieces: Vec<(u64, Vec<u8>)>,
    /// The least that is worth asking for.
    least: u64,
    /// The first read of this attempt that no piece could serve.
    missed: Option<Request>,
}

impl Fetched {
    pub fn expecting(bytes: u64) -> Self {
        Self { least: bytes, ..Self::default() }
    }

    pub fn add(&mut self, position: u64, bytes: &[u8]) {
        // If the expectation was wrong, it was most likely by little. Asking for more each time
        // keeps the attempts few if it was not.
        self.least = match self.pieces.is_empty() {
            true => 0,
            false => self.least.saturating_add(bytes.len() as u64),
        };
        self.pieces.push((position, bytes.into()));
    }

    /// The result of `work` if the pieces served all its reads, or else what to fetch next.
    pub fn attempt<T>(&mut self, work: impl FnOnce() -> T) -> Result<T, Request> {
        SUPPLY.set(Supply::Fetched(mem::take(self)));
        let result = work();
        if let Supply::Fetched(fetched) = SUPPLY.take() {
            *self = fetched;
        }
        self.missed.take().map_or(Ok(result), Err)
    }

    /// The bytes from the position on. An empty piece there means that the file has shrunk.
    fn find(&mut self, (position, count): Request) -> Option<&[u8]> {
        let found = self.pieces.iter().find_map(|(start, piece)| {
            let rest = piece.get(usize::try_from(position.checked_sub(*start)?).ok()?..)?;
            (piece.is_empty() || !rest.is_empty()).then_some(rest)
        });
        if found.is_none() {
            self.missed.get_or_insert((position, count.max(self.least)));
        }
        found
    }
}
