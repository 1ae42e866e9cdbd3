//! Results as rows: which columns they have, and getting them to a file.

mod convert;
mod join_rows;
mod layout;
mod output;
mod positions;
mod range_rows;

pub use convert::convert;
pub use layout::{Emit, Layout, Measures, RowGeometry};
pub use output::{Output, OutputOptions};
pub use range_rows::{RangeLayout, write_range};

use self::join_rows::JoinRows;
use self::positions::PositionsCsv;
use crate::error::Result;
use crate::format::Format;
use crate::join::{Join, Stats};
use crate::storage::Destination;

/// Runs a join and writes its rows. `progress` is told how many left features are done.
pub fn write_join(
    join: &Join,
    layout: &Layout,
    options: &OutputOptions,
    mut progress: impl FnMut(usize) + Send,
) -> Result<Stats> {
    let layers = join.layers();
    let mut is_plain = options.format == Format::Csv
        && layout.geometry == RowGeometry::None
        && layout.fields.iter().all(Vec::is_empty);
    for (layer, id) in layers.iter().zip(&layout.ids) {
        is_plain &= layer.id_field(id.as_deref())?.is_none();
    }
    if !is_plain && layout.emit != Emit::Total {
        let rows = JoinRows::new(layout, layers, join.space, options)?;
        let stats = join.run(&&rows, |append, done| {
            progress(done);
            append()
        })?;
        return rows.output.finish().map(|()| stats);
    }
    let (encoder, mut out) = (
        PositionsCsv { emit: layout.emit, measures: layout.measures },
        Destination::open(options.path.as_deref(), &options.inputs)?,
    );
    // The header waits for the first rows, so that a join that cannot start prints nothing.
    let mut header = if options.no_header { String::new() } else { encoder.header() };
    let stats = join.run(&encoder, |piece, done| {
        progress(done);
        out.put(std::mem::take(&mut header).as_bytes())?;
        out.put(&piece)
    })?;
    let last = if layout.emit == Emit::Total { format!("{}\n", stats.counters.pairs) } else { header };
    out.put_all(last.as_bytes()).map(|()| stats)
}
