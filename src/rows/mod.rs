//! Results as rows: which columns they have, and getting them to a file or to the caller.

mod columns;
mod convert;
mod join_rows;
mod link_lines;
mod number_text;
mod output;
mod pairs_csv;
mod range_rows;
mod row_geometry;
mod sorted;
mod table;
mod zones;

pub use columns::{Emit, JoinColumns, Measures, OwnColumns, RowGeometry, SideColumns};
pub use convert::convert;
pub use output::{CreateWriter, FileSink, GeometryCrs, Output, OutputOptions, Sink};
pub use range_rows::write_range;
pub use sorted::convert_sorted;
pub use table::{How, Pick, Summary, Table, TableLayout, write_table};
pub use zones::{Zones, write_zones};

use self::join_rows::JoinRows;
use self::pairs_csv::PairsCsv;
use crate::error::Result;
use crate::format::Format;
use crate::geometry::BatchBuilder;
use crate::join::{Join, Stats};
use crate::storage::Destination;
use crate::table::{Column, Field, FieldType};

/// Is told how far the work has come, and ends it by failing.
pub type Progress<'a> = &'a (dyn Fn(usize) -> Result<()> + Sync);

/// Runs a join and writes its rows. `progress` is told the left position reached.
pub fn write_join(join: &Join, columns: &JoinColumns, options: &OutputOptions, progress: Progress) -> Result<Stats> {
    let has_only_numbers = columns.has_only_numbers(join.layers())?;
    if columns.emit == Emit::Total {
        return write_total(join, options, progress);
    }
    if let Sink::File(file) = &options.sink
        && file.format == Format::Csv
        && has_only_numbers
    {
        return write_pairs_csv(join, columns, file, progress);
    }
    let rows = JoinRows::new(columns, join.layers(), join.space, options)?;
    let stats = join.run(&&rows, |append, done| {
        progress(done)?;
        append()
    })?;
    rows.output.finish()?;
    Ok(stats)
}

fn write_pairs_csv(join: &Join, columns: &JoinColumns, file: &FileSink, progress: Progress) -> Result<Stats> {
    let encoder = PairsCsv::new(columns.emit, columns.measures);
    let mut out = Destination::open(file.path.as_deref(), &file.inputs)?;
    // The header waits for the first rows, so that a join that cannot start prints nothing.
    let mut header = if file.no_header { String::new() } else { encoder.header() };
    let stats = join.run(&encoder, |piece, done| {
        progress(done)?;
        out.put(std::mem::take(&mut header).as_bytes())?;
        out.put(piece.as_bytes())?;
        encoder.recycle(piece);
        Ok(())
    })?;
    out.put_all(header.as_bytes())?;
    Ok(stats)
}

/// A file gets the bare number, and a caller one row with the column `total`.
fn write_total(join: &Join, options: &OutputOptions, progress: Progress) -> Result<Stats> {
    let no_rows = PairsCsv::new(Emit::Total, Measures::default());
    let count = || join.run(&no_rows, |_, done| progress(done));
    if let Sink::File(file) = &options.sink {
        let out = Destination::open(file.path.as_deref(), &file.inputs)?;
        let stats = count()?;
        out.put_all(format!("{}\n", stats.counters.pairs).as_bytes())?;
        return Ok(stats);
    }
    let output = Output::create(options, vec![Field::new("total", FieldType::Integer)], None)?;
    let stats = count()?;
    let total = Column::integers(vec![stats.counters.pairs as i64]);
    output.prepare(1, vec![total], BatchBuilder::new(0))?()?;
    output.finish()?;
    Ok(stats)
}
