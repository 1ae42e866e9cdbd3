//! Tracks in any format of layer, a chunk at a time.

use std::borrow::Cow;

use super::TrackOptions;
use super::columns::TrackColumns;
use super::file::FirstTimes;
use super::row::{Block, RowParser};
use crate::crs::Crs;
use crate::error::{Context, Error, Result, bail};
use crate::format::csv::RowScanner;
use crate::format::{DeclaredCrs, Format, TextTable, only_point};
use crate::geometry::{Point, Rect};
use crate::input::Input;
use crate::layer::{CrsChoice, Layer, is_on_globe};
use crate::message::Setting;
use crate::parallel::map_in_order;
use crate::table::Value;

/// A layer of points, with its columns of ids and times.
pub struct TrackTable {
    layer: Layer,
    pub columns: TrackColumns,
}

impl TrackTable {
    pub fn open(input: Input, options: &TrackOptions) -> Result<Self> {
        let mut layer_options = options.layer.clone();
        layer_options.no_index = true;
        layer_options.read.is_track = true;
        if is_gpx(&input) {
            layer_options.read.layer.get_or_insert_with(|| "track_points".to_owned());
        }
        let layer = Layer::open(input, &layer_options)?;
        let names = match layer.reader()?.as_text_table() {
            Some(table) => table.column_names().to_vec(),
            None => layer.fields()?.iter().map(|field| field.name.clone()).collect(),
        };
        let columns = TrackColumns::find(&names, options, &layer.notes);
        if columns.is_err() && starts_with_outline(&layer) {
            bail!("{}: it has lines or polygons, not tracks; for visits to them, use `watch --fence`", layer.name);
        }
        let columns = columns.in_file(&layer.name)?;
        Ok(Self { layer, columns })
    }

    fn text_table(&self) -> Option<&dyn TextTable> {
        self.layer.reader().ok()?.as_text_table()
    }

    pub fn is_text(&self) -> bool {
        self.text_table().is_some()
    }

    /// As for a layer, but that AIS's latitude 91 does not keep it from being lon/lat.
    pub fn crs(&self, choice: &CrsChoice) -> Result<Option<Crs>> {
        if matches!(choice, CrsChoice::Declared) && self.layer.reader()?.crs() == DeclaredCrs::LonLatIfItFits {
            let bounds = self.layer.bounds()?;
            if bounds.north == 91.0 && is_on_globe(&Rect { north: 90.0, ..bounds }) {
                return Ok(Some(Crs::wgs84()));
            }
        }
        self.layer.crs(Setting::Crs)
    }

    /// Reads as far as it must to learn the form of the times.
    pub fn learn_times(&self, times: &mut FirstTimes) -> Result<()> {
        let column = self.columns.time;
        let mut is_known = false;
        for chunk in 0..self.layer.reader()?.chunks().len() {
            if let Some(table) = self.text_table() {
                let mut see = |row: &RowScanner| {
                    is_known = is_known || times.see(Value::Text(&row.cell_text(column)));
                    Ok(())
                };
                table.visit_rows(chunk, &mut see).in_file(&self.layer.name)?;
            } else {
                is_known = self.layer.read_values(chunk, &[column])?[0].values().flatten().any(|time| times.see(time));
            }
            if is_known {
                break;
            }
        }
        Ok(())
    }

    /// Gives a block for each chunk, until `send` says to stop.
    pub fn read(&self, parser: &RowParser, mut send: impl FnMut(Block) -> bool + Send) {
        let mut chunks = 0..self.layer.features().chunks.len();
        if parser.is_live {
            // Each row's time is held against the one before, so the chunks take turns.
            let mut block = Block::default();
            for chunk in &mut chunks {
                let filled = self.fill(chunk, parser, block);
                block = filled.next();
                if !send(filled) {
                    return;
                }
            }
            return;
        }
        let fill = |chunk| Ok(self.fill(chunk, parser, Block::default()));
        // The only error is the one that stops the work.
        let _ = map_in_order(chunks, fill, |block| if send(block) { Ok(()) } else { Err(Error::stopped()) });
    }

    fn fill(&self, chunk: usize, parser: &RowParser, mut block: Block) -> Block {
        block.rows.reserve(self.layer.features().chunks[chunk].len());
        let outcome = match self.text_table() {
            Some(table) => table.visit_rows(chunk, &mut |row| add_text_row(table, row, parser, &mut block)),
            None => self.add_typed_rows(chunk, parser, &mut block),
        };
        block.fault = outcome.in_file(&self.layer.name).err();
        if let Err(error) = self.layer.check_unchanged() {
            return Block::failed(error);
        }
        block
    }

    fn add_typed_rows(&self, chunk: usize, parser: &RowParser, block: &mut Block) -> Result<()> {
        let fields = self.columns.used();
        let columns = self.layer.read_values(chunk, &fields)?;
        let batch = self.layer.features().batch(chunk)?;
        for (row, shape) in batch.shapes().enumerate() {
            let cell = |field: usize| columns[fields.iter().position(|&used| used == field)?].get(row);
            let place: Result<Option<Point>> = only_point(&shape);
            parser.add(cell, place.into(), block).at(format_args!("feature {}", batch.first + row))?;
        }
        Ok(())
    }
}

#[inline]
fn add_text_row(table: &dyn TextTable, row: &RowScanner, parser: &RowParser, block: &mut Block) -> Result<()> {
    if parser.is_header(|column| row.cell(column)) {
        return Ok(());
    }
    // The table has been made UTF-8 as a whole, so no cell is changed by decoding it.
    let cell = |column: usize| match row.cell_text(column) {
        Cow::Borrowed(text) if !text.is_empty() => Some(Value::Text(text)),
        _ => None,
    };
    parser.add(cell, table.point_of(row).into(), block)
}

/// Whether its first feature is a line or a polygon.
fn starts_with_outline(layer: &Layer) -> bool {
    let features = layer.features();
    !features.chunks.is_empty() && features.batch(0).is_ok_and(|batch| only_point(&batch.shape(0)).is_err())
}

/// Whether it is GPX, or a folder or glob of such files.
fn is_gpx(input: &Input) -> bool {
    let first_member = || crate::format::members_of(input).ok()??.into_iter().next()?.input.file_name();
    match input {
        Input::Piped(_, bytes) => memchr::memmem::find(&bytes[..bytes.len().min(1024)], b"<gpx").is_some(),
        _ => first_member().or(input.file_name()).is_some_and(|name| Format::of_path(&name) == Some(Format::Gpx)),
    }
}
