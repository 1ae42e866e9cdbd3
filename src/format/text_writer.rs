//! The writer that every text format shares: a header, the rows, a footer.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Append, Plan, Rows, Writer};
use crate::error::{Error, Result};
use crate::geometry::Shape;
use crate::message::{Message, Setting};
use crate::notes::Notes;
use crate::parallel::lock;
use crate::storage::Destination;
use crate::table::Field;

/// How one format spells a row.
pub trait Encoder: Send + Sync + 'static {
    /// Goes between two rows.
    const SEPARATOR: &[u8] = b"";

    /// Appends one of the rows.
    fn row(&self, rows: &Rows, row: usize, out: &mut Vec<u8>) -> Result<()>;

    /// Gives the warnings that were counted along the way.
    fn report(&self, _notes: &Notes) {}
}

/// Encodes rows on many threads, and writes them in order.
struct TextWriter<E> {
    encoder: E,
    footer: &'static str,
    notes: Notes,
    output: Mutex<TextOutput>,
}

/// The file, and how far it has been written.
struct TextOutput {
    destination: Destination,
    /// Held back until the first rows, so that a run that fails early prints nothing.
    header: Vec<u8>,
    rows_written: usize,
}

/// A writer of `header`, then each row as `encoder` spells it, then `footer`.
pub fn create(plan: &Plan, header: Vec<u8>, encoder: impl Encoder, footer: &'static str) -> Result<Box<dyn Writer>> {
    let output = Mutex::new(TextOutput { destination: plan.destination()?, header, rows_written: 0 });
    Ok(Box::new(TextWriter { encoder, footer, notes: plan.notes.clone(), output }))
}

/// A row that its format cannot hold.
struct RefusedRow {
    /// Its number among the rows that were encoded with it.
    row: usize,
    error: Error,
}

impl<E: Encoder> TextWriter<E> {
    fn encode(&self, rows: &Rows) -> Result<Vec<u8>, RefusedRow> {
        let mut text = Vec::with_capacity(rows.len * 8 * (rows.columns.len() + 1));
        for row in 0..rows.len {
            if row > 0 {
                text.extend_from_slice(E::SEPARATOR);
            }
            self.encoder.row(rows, row, &mut text).map_err(|error| RefusedRow { row, error })?;
        }
        Ok(text)
    }

    fn append(&self, encoded: Result<Vec<u8>, RefusedRow>, row_count: usize) -> Result<()> {
        let output = &mut *lock(&self.output);
        // Only now is a refused row's position in the file known.
        let text = encoded
            .map_err(|RefusedRow { row, error }| error.at(format_args!("feature {}", output.rows_written + row)))?;
        let before = if output.rows_written == 0 { &output.header } else { E::SEPARATOR };
        output.destination.put(before)?;
        output.rows_written += row_count;
        output.destination.put(&text)
    }
}

impl<E: Encoder> Writer for TextWriter<E> {
    fn prepare(&self, rows: Rows) -> Result<Append<'_>> {
        let row_count = rows.len;
        let encoded = self.encode(&rows);
        Ok(Box::new(move || self.append(encoded, row_count)))
    }

    fn finish(self: Box<Self>) -> Result<()> {
        let mut output = self.output.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
        if output.rows_written == 0 {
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

    /// The count, the noun and the rest, as in `2 cells were cut`. `None` if the count is 0.
    pub fn message(&self, noun: &str, rest: &str) -> Option<Message> {
        match self.0.load(Ordering::Relaxed) {
            0 => None,
            1 => Some(Message::new(format_args!("1 {noun} {rest}"))),
            count => Some(Message::new(format_args!("{count} {noun}s {rest}"))),
        }
    }
}

/// A row's geometry, which is null if the rows have none.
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
        return Err(
            Error::usage(format_args!("{format} needs a geometry")).advise("choose one with {}", &[Setting::Geometry])
        );
    }
    let dropped: Vec<&str> =
        plan.fields.iter().filter(|&field| Some(field) != kept).map(|field| &*field.name).collect();
    if !dropped.is_empty() {
        plan.notes.warn(format_args!("{format} cannot hold these fields, which are dropped: {}", dropped.join(", ")));
    }
    Ok(())
}

/// For a format that has no place for the plan's CRS.
pub fn note_lost_crs(plan: &Plan, format: &str) {
    if plan.has_geometry
        && let Some(crs) = &plan.crs
    {
        // A CRS with no code often has no name worth repeating either.
        let code = crs.epsg().map(|code| format!(", EPSG:{code}")).unwrap_or_default();
        let message = Message::new(format_args!("{format} cannot carry the CRS{code}"));
        plan.notes.note(message.advise("give it with {} when reading", &[Setting::Crs]));
    }
}
