//! Tracks: CSV rows, in time order, that give a point's position and perhaps its velocity.

use super::records::Records;
use super::{Clock, LARGEST, Lines};
use crate::error::{Error, Result, bail};
use crate::format::csv::{coordinate, without_guard};
use crate::format::{ReadOptions, excerpt};
use crate::notes::Notes;

const HEADER: &str = "time,set,id,x,y,vx,vy";

/// What one row says of a point.
pub struct TrackRow<'a> {
    pub time: f64,
    /// 0 for the left set, and 1 for the right.
    pub set: usize,
    pub id: &'a str,
    /// The position and the velocity, unless the row removes the point. What the file lacks is 0.
    pub course: Option<[[f64; 3]; 2]>,
}

/// The columns that every file of tracks has.
#[derive(Clone, Copy, Default, PartialEq)]
struct KeyColumns {
    time: usize,
    set: usize,
    id: usize,
}

/// A reader of tracks, a row at a time.
pub struct Tracks {
    records: Records,
    /// The number of cells in the header.
    width: usize,
    keys: KeyColumns,
    /// The columns of x, y and perhaps z.
    position: Vec<usize>,
    /// The columns of the velocity, if there is one.
    velocity: Vec<usize>,
    /// Whether an id keeps the mark that guards it from a spreadsheet.
    raw_text: bool,
    /// Whether the warning about short rows has been given.
    has_met_short_row: bool,
    /// Known from the first row on.
    pub clock: Option<Clock>,
    /// The latest time read, even if the rest of its row was bad.
    pub latest: Option<f64>,
}

fn column(header: &[String], names: &[&str]) -> Option<usize> {
    names.iter().find_map(|name| header.iter().position(|cell| cell.trim().eq_ignore_ascii_case(name)))
}

fn keys(header: &[String]) -> Option<KeyColumns> {
    Some(KeyColumns {
        time: column(header, &["time", "timestamp", "t"])?,
        set: column(header, &["set"])?,
        id: column(header, &["id"])?,
    })
}

impl Tracks {
    /// `None` when the text has no header of tracks.
    pub fn find(lines: Lines, options: &ReadOptions, notes: &Notes) -> Result<Option<Self>> {
        let Some(records) = Records::new(lines, options.encoding.as_deref(), notes, |cells| keys(cells).is_some())?
        else {
            return Ok(None);
        };
        let header = records.cells();
        let place = records.lines.place();
        let named = |names: [&str; 3]| names.map(|name| column(header, &[name]));
        let position = named(["x", "y", "z"]);
        let velocity = named(["vx", "vy", "vz"]);
        if position[..2].contains(&None) {
            if column(header, &["lon", "lng", "long", "longitude", "lat", "latitude"]).is_some() {
                bail!(
                    "{place}: coordinates must be planar, not lon and lat; project them, and name the columns x and y"
                );
            }
            bail!("{place}: the header needs the columns x and y, as in {HEADER}");
        }
        if velocity != [None; 3] && velocity.map(|column| column.is_some()) != position.map(|column| column.is_some()) {
            bail!("{place}: the header needs a velocity for each coordinate (vx, vy, and vz with z), or none");
        }
        let position = position.into_iter().flatten().collect();
        let velocity = velocity.into_iter().flatten().collect();
        let keys = keys(header).unwrap_or_default();
        let width = header.len();
        Ok(Some(Self {
            records,
            width,
            keys,
            position,
            velocity,
            raw_text: options.raw_text,
            has_met_short_row: false,
            clock: None,
            latest: None,
        }))
    }

    pub fn open(lines: Lines, options: &ReadOptions, notes: &Notes) -> Result<Self> {
        let name = lines.name.clone();
        Self::find(lines, options, notes)?.ok_or_else(|| {
            Error::data(format_args!("{name}: no header has the columns time, set and id, as in {HEADER}"))
        })
    }

    pub fn dimensions(&self) -> usize {
        self.position.len()
    }

    pub fn has_velocities(&self) -> bool {
        !self.velocity.is_empty()
    }

    /// Moves to the next row, and says whether there is one. `before_waiting` runs whenever input may be slow to come.
    pub fn advance(&mut self, mut before_waiting: impl FnMut() -> Result<()>) -> Result<bool> {
        loop {
            if !self.records.lines.has_line() {
                before_waiting()?;
            }
            if !self.records.advance()? {
                return Ok(false);
            }
            let cells = self.records.cells();
            // Files that were joined end to end repeat their header.
            if cells.is_empty()
                || cells.get(self.keys.set).is_some_and(|set| set.eq_ignore_ascii_case("set"))
                    && keys(cells) == Some(self.keys)
            {
                continue;
            }
            let text = cells.get(self.keys.time).map_or("", |text| text.trim());
            let time = self
                .clock
                .get_or_insert_with(|| Clock::like(text))
                .read(text)
                .map_err(|error| error.at(self.records.lines.place()))?;
            if self.latest.is_some_and(|latest| time < latest) {
                bail!(
                    "{}: the time {text} is before that of the row above; rows must be in time order",
                    self.records.lines.place()
                );
            }
            // Adding 0 turns -0 into 0.
            self.latest = Some(time + 0.0);
            self.warn_if_short();
            return Ok(true);
        }
    }

    /// Such a row reads as a removal, but a feed that was cut off looks the same.
    fn warn_if_short(&mut self) {
        let is_short = self.position.iter().all(|&column| column >= self.records.written_width);
        if is_short && !self.has_met_short_row && self.parse().is_ok() {
            self.has_met_short_row = true;
            self.records.notes.warn(format_args!(
                "line {} ends before its position; it and any like it remove their point",
                self.records.lines.number
            ));
        }
    }

    pub fn row(&self) -> Result<TrackRow<'_>> {
        self.parse().map_err(|error| error.at(self.records.lines.place()))
    }

    fn parse(&self) -> Result<TrackRow<'_>> {
        let cells = self.records.cells();
        let cell = |column: usize| cells.get(column).map_or("", String::as_str);
        let set = cell(self.keys.set).trim();
        let id = cell(self.keys.id);
        let Some(set) = ["left", "right"].iter().position(|name| name.eq_ignore_ascii_case(set)) else {
            bail!("the set is {}, and must be left or right", excerpt(set.as_bytes()));
        };
        if cells.len() > self.width {
            bail!("the row has {} cells, and the header {}", cells.len(), self.width);
        }
        if id.is_empty() {
            bail!("the id is blank");
        }
        let vector = |columns: &[usize], names: [&str; 3]| {
            let mut vector = [0.0; 3];
            for ((value, &column), name) in vector.iter_mut().zip(columns).zip(names) {
                let number =
                    coordinate(cell(column).as_bytes()).ok().flatten().filter(|number| number.abs() <= LARGEST);
                *value = number.ok_or_else(|| {
                    Error::data(format_args!(
                        "{name} is {}, which is not a finite number up to 1e30",
                        excerpt(cell(column).as_bytes())
                    ))
                })?;
            }
            Result::<_>::Ok(vector)
        };
        let is_present = self.position.iter().any(|&column| !cell(column).is_empty());
        let course = if is_present {
            Some([vector(&self.position, ["x", "y", "z"])?, vector(&self.velocity, ["vx", "vy", "vz"])?])
        } else {
            None
        };
        Ok(TrackRow {
            time: self.latest.unwrap_or_default(),
            set,
            id: if self.raw_text { id } else { without_guard(id) },
            course,
        })
    }
}
