//! Bytes in memory, on disk and elsewhere: mapping, spooling, checksums and atomic writes.

mod array;
mod atomic;
mod budget;
mod bytes;
mod checked;
mod container;
mod destination;
pub mod mapped;
mod packing;
mod paging;
mod prefetch;
mod ranged;
pub mod remote;
mod scratch;
mod sorter;
mod stamp;

pub use array::{Array, Span};
pub use atomic::AtomicFile;
pub use budget::Budget;
pub use bytes::{Bytes, Spool};
pub use checked::{CheckedBytes, CheckedWriter};
pub use destination::{Destination, refuse_inputs, refuse_unwritable_url};
pub use packing::Packing;
pub use paging::{large_zeros, reserve_mapped};
pub use prefetch::{prefetch, prefetch_all};
pub use ranged::{Ranged, Stretch};
pub use scratch::ScratchName;
#[cfg(feature = "remote")]
use scratch::Unfinished;
#[cfg(feature = "cli")]
pub use scratch::{before_first_scratch_file, remove_scratch_files};
pub use sorter::{Keyed, Sorter};
pub use stamp::{CheckedFile, OpenedFile, changed_while_read};
