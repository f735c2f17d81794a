//! The places that the user names as copies, and the files in them.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::catalogue::Catalogue;
use super::index::Index;
use crate::error::{Error, Result};
use crate::read::ReadOptions;
use crate::recover::RecoverOptions;
use crate::recover::input::medium::Medium;
use crate::recover::input::{Input, may_be_disk};
use crate::storage::address::{Address, Held};
use crate::storage::guard::Guard;
use crate::storage::source::Source;
#[cfg(any(unix, windows))]
use crate::walk::{InputFile, Inputs, Replay, folder};
use crate::walk::{Locator, Node};

/// The most images that are compared with the input, to find other reads of its disk.
const MOST_DISKS: usize = 256;

#[derive(Clone, Default)]
struct Places {
    /// Files and folders, and sources.
    named: Vec<Address>,
    /// The inputs of the collection that is being recovered.
    #[cfg(any(unix, windows))]
    collection: Option<Replay>,
    /// The folders that the run writes to, which are not searched.
    outputs: Vec<PathBuf>,
}

#[derive(Clone, Default)]
pub(in crate::recover) struct Copies {
    places: Arc<Unwinding<Places>>,
    /// Covers the named places, once each has been found to be there.
    guard: Arc<OnceLock<Guard>>,
    /// Made when the first damaged input needs it, and shared by all clones.
    catalogue: Arc<Mutex<Option<Arc<Catalogue>>>>,
    /// The input that is being recovered, whose tables and folders a copy of its disk may lack.
    input: Option<Arc<Unwinding<Arc<dyn Input>>>>,
}

/// Places are only ever read, so a panic cannot leave them half changed.
type Unwinding<T> = AssertUnwindSafe<T>;

impl RecoverOptions {
    /// Adds a file, or a folder of files, in which lost bytes may be found: other copies of the
    /// archive or image, other archives that hold the same content, or that content as loose files.
    /// The path may lead into a disk image or an archive, as for [`ReadOptions::open`].
    ///
    /// They are looked at only if something is damaged, and then once for these options and all
    /// their clones. [`unreadable_copies`](Self::unreadable_copies) then tells which could not be
    /// read. Extraction and rebuilding never replace them.
    #[cfg(any(unix, windows))]
    #[must_use]
    pub fn with(self, path: impl Into<PathBuf>) -> Self {
        self.with_address(Address::from(path.into()))
    }

    /// Like `with`, for the bytes of one file. Reports call it `name`.
    #[must_use]
    pub fn with_source(self, name: impl Into<PathBuf>, source: impl Source + 'static) -> Self {
        self.with_address(Held { name: name.into(), source: Arc::new(source) }.into())
    }

    /// An error for each file or folder among the named copies that could not be opened, or whose
    /// scan met a read error. Recovery goes on without what it could not read. The list is empty
    /// until a recovery with these options, or a clone of them, has needed the copies.
    pub fn unreadable_copies(&self) -> Vec<Arc<Error>> {
        let made = self.copies.catalogue.lock().unwrap_or_else(PoisonError::into_inner);
        made.as_ref().map(|catalogue| catalogue.index.unreadable.clone()).unwrap_or_default()
    }

    pub(crate) fn with_address(self, address: Address) -> Self {
        self.changing_copies(|places| places.named.push(address))
    }

    #[cfg(any(unix, windows))]
    pub(in crate::recover) fn with_collection(self, inputs: Replay) -> Self {
        self.changing_copies(|places| places.collection = Some(inputs))
    }

    /// Leaves these folders out of the search for copies, wherever a folder holds them.
    pub(crate) fn not_searching(self, outputs: impl IntoIterator<Item = PathBuf>) -> Self {
        self.changing_copies(|places| places.outputs.extend(outputs))
    }

    /// The options for the copies of `input`.
    pub(in crate::recover) fn for_copies_of(&self, input: Arc<dyn Input>) -> Self {
        let input = Some(Arc::new(AssertUnwindSafe(input)));
        Self { copies: Copies { input, ..self.copies.clone() }, ..self.clone() }
    }

    fn changing_copies(self, change: impl FnOnce(&mut Places)) -> Self {
        let mut places =
            Arc::try_unwrap(self.copies.places).map_or_else(|it| it.0.clone(), |it| it.0);
        change(&mut places);
        let copies = Copies { places: Arc::new(AssertUnwindSafe(places)), ..Copies::default() };
        Self { copies, ..self }
    }
}

impl Copies {
    /// No copies, but still the input, which may be another read of the copy's disk.
    pub fn for_copy(&self) -> Self {
        Self { input: self.input.clone(), ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        !self.is_collection() && !self.has_named()
    }

    /// Whether the inputs of a collection are among them.
    pub fn is_collection(&self) -> bool {
        #[cfg(any(unix, windows))]
        if self.places.collection.is_some() {
            return true;
        }
        false
    }

    /// Whether the user has named any, apart from the inputs of a collection.
    pub fn has_named(&self) -> bool {
        !self.places.named.is_empty()
    }

    /// A guard of the named places, with the other parts of their sets.
    ///
    /// Fails if one is not there. A misspelled copy must not pass for a useless one.
    pub fn check(&self, options: &ReadOptions) -> Result<Guard> {
        if let Some(guard) = self.guard.get() {
            return Ok(guard.clone());
        }
        let (mut locator, mut files) = (Locator::new(options), Vec::new());
        for address in &self.places.named {
            let node = locator.node(address)?;
            #[cfg(any(unix, windows))]
            if address.is_folder() {
                // A link may lead out of the folder.
                let found = folder::files(address.path.clone(), |_| true).flatten();
                files.extend(found.filter(|file| file.is_symlink()));
            }
            if !address.is_folder() {
                files.extend(node.light_source()?.parts().into_iter().map(PathBuf::from));
            }
            files.extend(address.held.is_none().then(|| node.files(options)).into_iter().flatten());
        }
        Ok(self.guard.get_or_init(|| Guard::default().with(files)).clone())
    }

    /// If `input` may be a disk image, the named copies that may be other reads of that disk.
    pub fn like_disks(&self, input: &dyn Source, options: &RecoverOptions) -> Vec<Arc<dyn Input>> {
        if !options.repair || !may_be_disk(input) {
            return Vec::new();
        }
        let [named, _] = self.places.files(&options.read_options);
        let files = named.flatten().flat_map(|file| file.joined(&options.read_options));
        let disks = files.map(Medium::new).filter(|it| may_be_disk(it));
        let disks = disks.take(MOST_DISKS).map(|disk| Arc::new(disk) as _);
        self.input.iter().map(|input| Arc::clone(&input.0)).chain(disks).collect()
    }

    pub(super) fn catalogue(&self, options: &RecoverOptions) -> Result<Arc<Catalogue>> {
        let mut made = self.catalogue.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(catalogue) = &*made {
            return Ok(Arc::clone(catalogue));
        }
        let [named, collection] = self.places.files(&options.read_options);
        let catalogue = Catalogue::new(Index::new(named, collection.flatten(), options)?);
        Ok(Arc::clone(made.insert(Arc::new(catalogue))))
    }
}

type Files<'a> = Box<dyn Iterator<Item = Result<Node>> + 'a>;

impl Places {
    /// The files of the named places, and those of the collection.
    #[cfg(any(unix, windows))]
    fn files<'a>(&'a self, options: &'a ReadOptions) -> [Files<'a>; 2] {
        let collection = self.collection.iter().flat_map(Replay::addresses).flatten();
        [self.files_at(self.named.iter().cloned(), options), self.files_at(collection, options)]
    }

    #[cfg(any(unix, windows))]
    fn files_at<'a>(
        &'a self,
        places: impl Iterator<Item = Address> + 'a,
        options: &'a ReadOptions,
    ) -> Files<'a> {
        let mut locator = Locator::new(options);
        Box::new(places.flat_map(move |place| -> Files<'a> {
            if !place.is_folder() {
                return Box::new(std::iter::once(locator.node(&place)));
            }
            let files = Inputs::at(vec![place]).files(&self.outputs, options);
            let files = files.filter(|file| !file.as_ref().is_ok_and(InputFile::is_part_of_set));
            Box::new(files.map(|file| Ok(file?.node)))
        }))
    }

    #[cfg(not(any(unix, windows)))]
    fn files<'a>(&'a self, options: &'a ReadOptions) -> [Files<'a>; 2] {
        let named = self.named.iter().map(|address| Locator::new(options).node(address));
        [Box::new(named), Box::new(std::iter::empty())]
    }
}

impl fmt::Debug for Copies {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.places.named.iter().map(|address| &address.path)).finish()
    }
}
