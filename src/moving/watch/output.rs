//! Writing events and episodes: as text at once, or as typed rows in any other format.

use std::io::Write;

use super::leg::Surface;
use super::spells::Spell;
use crate::error::Result;
use crate::format::csv::TextCells;
use crate::geometry::{BatchBuilder, Kind};
use crate::moving::feed::Clock;
use crate::moving::tracks::Ground;
use crate::rows::{GeometryCrs, Output, OutputOptions};
use crate::table::number::write_coordinate;
use crate::table::{ArrayType, ColumnBuilder, Field, FieldType, Value};

/// The rows that a table's writer is given at once.
const ROWS: usize = 8192;

/// What the rows are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Emit {
    /// A pair enters or leaves the result.
    Events,
    /// A pair's whole spell in it.
    Episodes,
}

impl Emit {
    fn columns(self) -> &'static [&'static str] {
        match self {
            Self::Events => &["time", "event", "left_id", "right_id"],
            Self::Episodes => &["left_id", "right_id", "start", "end", "duration", "least_distance"],
        }
    }
}

/// Takes the rows of a run. `ids` are the left point's and the right one's.
pub trait Reporter: Send {
    fn event(&mut self, time: f64, enters: bool, ids: [&str; 2]) -> Result<()>;

    fn episode(&mut self, spell: &Spell, ids: [&str; 2], surface: Surface) -> Result<()>;

    /// The input may now be slow to come.
    fn flush(&mut self) -> Result<()>;
}

fn word_for(enters: bool) -> &'static str {
    if enters { "enter" } else { "leave" }
}

/// Writes CSV or TSV.
pub struct TextReporter<'a> {
    clock: Clock,
    cells: &'a TextCells,
    /// Rows that have not been written to `out` yet.
    text: Vec<u8>,
    out: &'a mut (dyn Write + Send),
}

impl<'a> TextReporter<'a> {
    /// `header` is what the rows are, unless there is to be no header.
    pub fn new(clock: Clock, header: Option<Emit>, cells: &'a TextCells, out: &'a mut (dyn Write + Send)) -> Self {
        let delimiter = char::from(cells.delimiter).to_string();
        let text = header.map_or(String::new(), |emit| emit.columns().join(&delimiter) + "\n");
        Self { clock, cells, text: text.into_bytes(), out }
    }

    fn time(&mut self, time: f64) {
        self.clock.write(&mut self.text, time);
        self.text.push(self.cells.delimiter);
    }

    fn word(&mut self, word: &str) {
        self.cells.write(word, &mut self.text);
        self.text.push(self.cells.delimiter);
    }

    fn number(&mut self, number: f64) {
        write_coordinate(&mut self.text, number);
        self.text.push(self.cells.delimiter);
    }

    fn end_row(&mut self) -> Result<()> {
        self.text.pop();
        self.text.push(b'\n');
        if self.text.len() > 1 << 16 { self.flush() } else { Ok(()) }
    }
}

impl Reporter for TextReporter<'_> {
    fn event(&mut self, time: f64, enters: bool, [left, right]: [&str; 2]) -> Result<()> {
        self.time(time);
        self.word(word_for(enters));
        self.word(left);
        self.word(right);
        self.end_row()
    }

    fn episode(&mut self, spell: &Spell, [left, right]: [&str; 2], surface: Surface) -> Result<()> {
        self.word(left);
        self.word(right);
        self.time(spell.start);
        self.time(spell.end);
        self.number(self.clock.duration(spell.start, spell.end));
        self.number(spell.least_distance(surface));
        self.end_row()
    }

    fn flush(&mut self) -> Result<()> {
        let written = self.out.write_all(&self.text);
        self.text.clear();
        Ok(written.and_then(|()| self.out.flush())?)
    }
}

/// Writes any other format. An episode's geometry is the left point's place at the least distance.
pub struct TableReporter {
    clock: Clock,
    /// The CRS of the left points, if they have one.
    ground: Option<Ground>,
    output: Output,
    fields: Vec<Field>,
    columns: Vec<ColumnBuilder>,
    places: BatchBuilder,
    len: usize,
}

impl TableReporter {
    pub fn create(options: &OutputOptions, emit: Emit, clock: Clock, ground: Option<Ground>) -> Result<Self> {
        let field = |&name: &&str| match name {
            "time" | "start" | "end" if clock.has_dates() => Field {
                array_type: ArrayType::Timestamp { nanoseconds: false, utc: clock.has_zone() },
                ..Field::new(name, FieldType::DateTime)
            },
            "event" | "left_id" | "right_id" => Field::new(name, FieldType::Text),
            _ => Field::new(name, FieldType::Decimal),
        };
        let fields: Vec<Field> = emit.columns().iter().map(field).collect();
        let crs = GeometryCrs::own(ground.as_ref().map(|ground| &ground.crs));
        let output = Output::create(options, fields.clone(), (emit == Emit::Episodes).then_some(crs))?;
        let columns = builders(&fields);
        Ok(Self { clock, ground, output, fields, columns, places: BatchBuilder::new(0), len: 0 })
    }

    fn time(&self, time: f64) -> Value<'static> {
        let utc = self.clock.has_zone();
        self.clock.instant(time).map_or(Value::Double(time), |time| Value::Timestamp { time, utc })
    }

    fn add_row(&mut self, values: &[Value]) -> Result<()> {
        for (column, &value) in self.columns.iter_mut().zip(values) {
            column.push(value);
        }
        self.len += 1;
        if self.len == ROWS { self.write_rows() } else { Ok(()) }
    }

    fn write_rows(&mut self) -> Result<()> {
        let columns = std::mem::replace(&mut self.columns, builders(&self.fields));
        let places = std::mem::replace(&mut self.places, BatchBuilder::new(0));
        let columns = columns.into_iter().map(ColumnBuilder::finish).collect();
        self.output.prepare(std::mem::take(&mut self.len), columns, places)?()
    }

    pub fn finish(mut self) -> Result<()> {
        self.write_rows()?;
        self.output.finish()
    }
}

fn builders(fields: &[Field]) -> Vec<ColumnBuilder> {
    fields.iter().map(|field| ColumnBuilder::new(field, ROWS)).collect()
}

impl Reporter for TableReporter {
    fn event(&mut self, time: f64, enters: bool, [left, right]: [&str; 2]) -> Result<()> {
        self.add_row(&[self.time(time), Value::Text(word_for(enters)), Value::Text(left), Value::Text(right)])
    }

    fn episode(&mut self, spell: &Spell, [left, right]: [&str; 2], surface: Surface) -> Result<()> {
        let place = surface.lower(spell.closest.place);
        match self.ground.as_ref().map_or(Some(place), |ground| ground.to_own(place)) {
            Some(place) => self.places.point(place),
            None => self.places.end_feature(Kind::Null),
        }
        self.add_row(&[
            Value::Text(left),
            Value::Text(right),
            self.time(spell.start),
            self.time(spell.end),
            Value::Double(self.clock.duration(spell.start, spell.end)),
            Value::Double(spell.least_distance(surface)),
        ])
    }

    fn flush(&mut self) -> Result<()> {
        Ok(())
    }
}
