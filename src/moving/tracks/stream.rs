//! Tracks in CSV, a row at a time, as a live feed needs.

use super::TrackOptions;
use super::columns::TrackColumns;
use super::file::FirstTimes;
use super::row::{Block, Place, RowParser, required_number};
use crate::error::{Context, Error, Result};
use crate::format::{CandidateColumns, GeometryColumns, Ordinates};
use crate::geometry::Point;
use crate::message::{Message, Setting};
use crate::moving::feed::{Lines, Records};
use crate::notes::Notes;
use crate::table::Value;

/// The most rows in a block.
const BLOCK: usize = 2048;

/// A feed whose header has been read.
pub struct TrackStream {
    records: Records,
    pub columns: TrackColumns,
    /// The columns of x and y.
    coordinates: [usize; 2],
    /// Whether those are named as longitude and latitude.
    pub is_lon_lat: bool,
    /// Whether the warning about short rows has been given.
    has_met_short_row: bool,
}

/// A header's columns, those of its coordinates, and whether they are lon/lat.
fn layout(names: &[String], options: &TrackOptions, notes: &Notes) -> Result<Option<(TrackColumns, [usize; 2], bool)>> {
    let columns = TrackColumns::find(names, options, notes)?;
    if let Some(coordinates) = columns.plain {
        return Ok(Some((columns, coordinates, false)));
    }
    let candidates = CandidateColumns::among(names, &options.layer.read);
    match candidates.has_geometry().then(|| candidates.choose(names, &|_| Vec::new(), notes)).transpose()? {
        Some(GeometryColumns::Point { x, y, is_lon_lat }) => Ok(Some((columns, [x, y], is_lon_lat))),
        _ => Ok(None),
    }
}

impl TrackStream {
    /// `None` unless a header names two columns of coordinates. What else it lacks is an error at once, as a feed
    /// may never end.
    pub fn open(lines: Lines, options: &TrackOptions, notes: &Notes) -> Result<Option<Self>> {
        let read = &options.layer.read;
        let is_header = |names: &[String]| {
            // A title may mention coordinates too, but a table of tracks has a time and an id beside them.
            let has_coordinates = names.len() >= 4 && CandidateColumns::among(names, read).has_geometry();
            has_coordinates && !names.iter().any(|name| name.contains(['{', '<', '\0']))
        };
        let Some(records) = Records::new(lines, read.encoding.as_deref(), notes, is_header)? else { return Ok(None) };
        let found = layout(records.cells(), options, &records.notes).at(records.lines.place())?;
        let Some((columns, coordinates, is_lon_lat)) = found else { return Ok(None) };
        Ok(Some(Self { records, columns, coordinates, is_lon_lat, has_met_short_row: false }))
    }

    /// Reads as far as it must to learn the form of the times.
    pub fn learn_times(mut self, times: &mut FirstTimes, notes: &Notes) {
        // A fault shows again when the rows are read in earnest.
        while self.records.advance().unwrap_or(false) {
            let cell = self.records.cells().get(self.columns.time).map_or("", |cell| cell.trim());
            if !cell.eq_ignore_ascii_case(&self.columns.names[self.columns.time]) && times.see(Value::Text(cell)) {
                return;
            }
            if times.is_in_doubt() && self.records.lines.number < 1000 && self.records.lines.would_wait() {
                let cause = "its rows are held back until a date shows whether the day or the month comes first";
                notes.note(Message::new(cause).advise("{} says which", &[Setting::TimeFormat]));
            }
        }
    }

    /// Gives a block whenever it is full or the input pauses, until `send` says to stop.
    pub fn read(mut self, parser: &RowParser, options: &TrackOptions, mut send: impl FnMut(Block) -> bool) {
        let ordinates = Ordinates::with_mark(options.layer.read.decimal);
        let mut block = Block::default();
        loop {
            match self.add_row(parser, ordinates, &mut block) {
                Ok(true) => {}
                ending => {
                    block.fault = ending.err();
                    send(block);
                    return;
                }
            }
            if block.rows.len() >= BLOCK || !self.records.lines.has_line() {
                let next = block.next();
                if !send(std::mem::replace(&mut block, next)) {
                    return;
                }
            }
        }
    }

    /// Says whether there was another line.
    fn add_row(&mut self, parser: &RowParser, ordinates: Ordinates, block: &mut Block) -> Result<bool> {
        if !self.records.advance()? {
            return Ok(false);
        }
        let cells = self.records.cells();
        let text = |column: usize| cells.get(column).map_or("", String::as_str);
        if cells.is_empty() || parser.is_header(|column| text(column).as_bytes()) {
            return Ok(true);
        }
        let cell = |column: usize| Some(text(column)).filter(|text| !text.is_empty()).map(Value::Text);
        let names = &self.columns.names;
        let [x, y] = self.coordinates;
        let place = if cells.len() > names.len() {
            Place::Bad(Error::data(format_args!("the row has {} cells, and the header {}", cells.len(), names.len())))
        } else if self.columns.plain.is_none() {
            let read =
                |column: usize| ordinates.read(text(column).as_bytes()).at(format_args!("column {}", names[column]));
            read(x).and_then(|x| Ok(x.zip(read(y)?).map(|(x, y)| Point::new(x, y)))).into()
        } else if [Some(x), Some(y), self.columns.z].into_iter().flatten().all(|column| cell(column).is_none()) {
            Place::Empty
        } else {
            let read = |column: usize| required_number(cell(column), &names[column]);
            read(x).and_then(|x| Ok(Some(Point::new(x, read(y)?)))).into()
        };
        let skipped = block.skipped;
        parser.add(cell, place, block).map_err(|error| error.at(self.records.lines.place()))?;
        if block.skipped == skipped {
            self.warn_if_short();
        }
        Ok(true)
    }

    /// Such a row reads as a removal, but a feed that was cut off looks the same.
    fn warn_if_short(&mut self) {
        if !self.has_met_short_row && self.coordinates.iter().all(|&column| column >= self.records.written_width) {
            self.has_met_short_row = true;
            self.records.notes.warn(format_args!(
                "line {} ends before its position; it and any like it remove their point",
                self.records.lines.number
            ));
        }
    }
}
