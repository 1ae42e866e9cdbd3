//! A remote object that is being read.

use std::fmt;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use super::pieces::{Piece, Pieces};
use super::{Address, Failure, Part, Reply};
use crate::error::{Result, bail};
use crate::parallel::lock;
use crate::storage::{Bytes, Ranged, Stretch};

/// The most requests that run in the background. Further pieces are fetched when they are needed.
const MOST_IN_BACKGROUND: usize = 32;
static IN_BACKGROUND: AtomicUsize = AtomicUsize::new(0);

/// One version of an object, which is the one that its first request finds. A clone shares what has been fetched.
#[derive(Clone)]
pub struct Remote(Arc<State>);

struct State {
    address: Address,
    /// The bytes that have come, those of failed attempts and of companions included.
    fetched: Arc<AtomicU64>,
    first: OnceLock<Result<Reply, Failure>>,
    pieces: Pieces,
    /// A Shapefile's other files, by their extensions.
    companions: Mutex<Vec<(String, Remote)>>,
}

impl Remote {
    pub fn new(address: Address) -> Self {
        Self::counted_in(address, Arc::default())
    }

    fn counted_in(address: Address, fetched: Arc<AtomicU64>) -> Self {
        let companions = Default::default();
        Self(Arc::new(State { address, fetched, first: OnceLock::new(), pieces: Pieces::default(), companions }))
    }

    /// The object beside it that has another extension.
    pub fn companion(&self, extension: &str) -> Self {
        let mut companions = lock(&self.0.companions);
        if let Some((_, known)) = companions.iter().find(|(own, _)| own == extension) {
            return known.clone();
        }
        let companion = Self::counted_in(self.0.address.with_extension(extension), self.0.fetched.clone());
        companions.push((extension.to_owned(), companion.clone()));
        companion
    }

    pub fn address(&self) -> &Address {
        &self.0.address
    }

    pub fn bytes_fetched(&self) -> u64 {
        self.0.fetched.load(Relaxed)
    }

    fn first_reply(&self, part: &Part) -> Result<&Reply, Failure> {
        let State { address, fetched, first, .. } = &*self.0;
        first.get_or_init(|| address.client.get(address, part, None, fetched)).as_ref().map_err(Clone::clone)
    }

    /// Fetches `first_part`, unless the object has been opened before. That also tells its length.
    pub fn open(&self, first_part: &Part) -> Result<Ranged, Failure> {
        let Reply { stretch, version } = self.first_reply(first_part)?;
        if stretch.bytes.len() == version.len {
            return Ok(Ranged::Whole(stretch.bytes.clone()));
        }
        Ok(Ranged::Remote { object: self.clone(), len: version.len })
    }

    /// Text that changes when the object does.
    #[cfg(feature = "cli")]
    pub fn version(&self) -> Result<String> {
        let version = &self.first_reply(&Part::Range(0..1)).map_err(|failure| failure.error)?.version;
        Ok(format!("{} {}", version.len, version.etag.as_deref().or(version.modified.as_deref()).unwrap_or_default()))
    }

    /// All of its content.
    pub fn bytes(&self) -> Result<Bytes> {
        let content = self.open(&Part::Whole).map_err(|failure| failure.error)?;
        Ok(content.stretch(0..content.len())?.bytes)
    }

    fn opened(&self) -> Result<&Reply> {
        self.first_reply(&Part::Whole).map_err(|failure| failure.error)
    }

    /// Bytes that include `range`, which is within the object.
    pub(in crate::storage) fn stretch(&self, range: Range<usize>) -> Result<Stretch> {
        let first = &self.opened()?.stretch;
        if range.is_empty() {
            return Ok(Stretch { offset: range.start, bytes: Vec::new().into() });
        }
        if first.holds(&range) { Ok(first.clone()) } else { self.content_of(&self.0.pieces.holding(range)) }
    }

    /// Starts to fetch these ranges, side by side.
    pub(in crate::storage) fn prefetch(&self, mut ranges: Vec<Range<usize>>) {
        let Ok(first) = self.opened() else { return };
        ranges.retain(|range| range.end <= first.version.len && !first.stretch.holds(range));
        for piece in self.0.pieces.add_missing(ranges) {
            let object = self.clone();
            // A failure stays with the piece, for whoever reads it.
            let fetch = move || {
                _ = object.content_of(&piece);
                IN_BACKGROUND.fetch_sub(1, Relaxed);
            };
            let has_room = IN_BACKGROUND.fetch_add(1, Relaxed) < MOST_IN_BACKGROUND;
            if !has_room || std::thread::Builder::new().spawn(fetch).is_err() {
                IN_BACKGROUND.fetch_sub(1, Relaxed);
            }
        }
    }

    fn content_of(&self, piece: &Piece) -> Result<Stretch> {
        piece.content.get_or_init(|| self.fetch(&piece.range)).clone()
    }

    fn fetch(&self, range: &Range<usize>) -> Result<Stretch> {
        let State { address, fetched, .. } = &*self.0;
        let version = &self.opened()?.version;
        let reply = address.client.get(address, &Part::Range(range.clone()), Some(version), fetched);
        let stretch = reply.map_err(|failure| failure.error)?.stretch;
        if !stretch.holds(range) {
            bail!("the server sent other bytes than those asked for");
        }
        Ok(stretch)
    }
}

impl fmt::Debug for Remote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.address.fmt(f)
    }
}

impl PartialEq for Remote {
    fn eq(&self, other: &Self) -> bool {
        self.0.address == other.0.address
    }
}
