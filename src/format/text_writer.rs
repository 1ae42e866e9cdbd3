//! The writer that every text format shares: a header, the rows, a footer.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Append, Plan, Rows, Writer};
use crate::error::{Context, Error, Result};
use crate::geometry::Shape;
use crate::notes::Notes;
use crate::parallel::lock;
use crate::storage::Destination;
use crate::table::Field;

/// How one format spells a row.
pub trait Encoder: Send + Sync + 'static {
    /// Goes between two rows.
    const SEPARATOR: &[u8] = b"";

    fn row(&self, rows: &Rows, row: usize, out: &mut Vec<u8>) -> Result<()>;

    /// Gives the warnings that were counted along the way.
    fn report(&self, _notes: &Notes) {}
}

struct TextWriter<E> {
    encoder: E,
    footer: &'static str,
    notes: Notes,
    output: Mutex<Output>,
}

struct Output {
    destination: Destination,
    /// Held back until the first rows, so that a run that fails early prints nothing.
    header: Vec<u8>,
    rows: usize,
}

pub fn create(plan: &Plan, header: Vec<u8>, encoder: impl Encoder, footer: &'static str) -> Result<Box<dyn Writer>> {
    let output = Mutex::new(Output { destination: plan.destination()?, header, rows: 0 });
    Ok(Box::new(TextWriter { encoder, footer, notes: plan.notes.clone(), output }))
}

impl<E: Encoder> Writer for TextWriter<E> {
    fn prepare(&self, rows: Rows) -> Result<Append<'_>> {
        let (len, mut text) = (rows.len, Vec::with_capacity(rows.len * 8 * (rows.columns.len() + 1)));
        let encoded = (0..len).try_for_each(|row| {
            if row > 0 {
                text.extend_from_slice(E::SEPARATOR);
            }
            self.encoder.row(&rows, row, &mut text).map_err(|error| (row, error))
        });
        Ok(Box::new(move || {
            let Output { destination, header, rows } = &mut *lock(&self.output);
            // Only now is the row's position known.
            if let Err((row, error)) = encoded {
                return Err(error).at(format_args!("feature {}", *rows + row));
            }
            destination.put(if *rows == 0 { header } else { E::SEPARATOR })?;
            *rows += len;
            destination.put(&text)
        }))
    }

    fn finish(self: Box<Self>) -> Result<()> {
        let mut output = self.output.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
        if output.rows == 0 {
            output.destination.put(&output.header)?;
        }
        output.destination.put_all(self.footer.as_bytes())?;
        self.encoder.report(&self.notes);
        Ok(())
    }
}

/// Counts, across threads, something that deserves one warning.
#[derive(Default)]
pub struct Tally(AtomicUsize);

impl Tally {
    pub fn add(&self) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }

    /// Warns with the count, the noun and the rest, unless the count is 0.
    pub fn warn(&self, notes: &Notes, noun: &str, rest: &str) {
        match self.0.load(Ordering::Relaxed) {
            0 => {}
            1 => notes.warn(format_args!("1 {noun} {rest}")),
            count => notes.warn(format_args!("{count} {noun}s {rest}")),
        }
    }
}

pub fn shape_of(rows: &Rows, row: usize) -> Shape<'_> {
    rows.geometry.as_ref().map_or(Shape::NULL, |batch| batch.shape(row))
}

/// Writes the items between two brackets, with commas between them.
pub fn write_list<T>(
    out: &mut Vec<u8>,
    &[open, close]: &[u8; 2],
    items: impl Iterator<Item = T>,
    mut write: impl FnMut(T, &mut Vec<u8>),
) {
    out.push(open);
    for (index, item) in items.enumerate() {
        if index > 0 {
            out.push(b',');
        }
        write(item, out);
    }
    out.push(close);
}

/// For a format that is little but geometry: insists on that, and warns of each field but `kept`.
pub fn expect_bare_geometry(plan: &Plan, format: &str, kept: Option<&Field>) -> Result<()> {
    if !plan.has_geometry {
        return Err(Error::usage(format_args!("{format} needs a geometry; choose one with --geometry")));
    }
    let dropped: Vec<&str> =
        plan.fields.iter().filter(|&field| Some(field) != kept).map(|field| &*field.name).collect();
    if !dropped.is_empty() {
        plan.notes.warn(format_args!("{format} cannot hold these fields, which are dropped: {}", dropped.join(", ")));
    }
    Ok(())
}

pub fn note_lost_crs(plan: &Plan, format: &str) {
    if let Some(crs) = plan.crs.as_ref().filter(|_| plan.has_geometry) {
        // A CRS with no code often has no name worth repeating either.
        let code = crs.epsg().map(|code| format!(", EPSG:{code}")).unwrap_or_default();
        plan.notes.note(format_args!("{format} cannot carry the CRS{code}; give it with --crs when reading"));
    }
}
