//! What one row of a track file says, whatever format it came in.

use std::ops::Range;

use super::Ground;
use super::columns::{TrackColumns, VelocityColumns};
use crate::error::{Context, Error, Result, bail};
use crate::format::csv::{coordinate, without_guard};
use crate::format::excerpt;
use crate::geometry::Point;
use crate::message::Setting;
use crate::moving::feed::{Clock, DateForm, LARGEST};
use crate::table::Value;

/// In metres a second. A point that is faster would circle the globe without end.
const FASTEST: f64 = 1e5;

/// Where a point is, and how it moves.
#[derive(Clone, Copy, Debug)]
pub struct Fix {
    /// In the file's coordinates. What it lacks is 0.
    pub own: [f64; 3],
    /// In WGS 84, if the file has a CRS.
    pub degrees: Point,
    /// Along the axes. For a speed and a course, and in lon/lat, that is metres a second east and north.
    pub velocity: [f64; 3],
}

#[derive(Clone, Copy, Debug)]
pub enum Report {
    At(Fix),
    /// The point is removed.
    Gone,
    /// The row is bad but for its time, which shows that all before it is over.
    Nothing,
}

#[derive(Clone, Debug)]
pub struct Row {
    pub time: f64,
    /// 0 for the left set, and 1 for the right.
    pub set: usize,
    /// In [`Block::ids`].
    id: Range<usize>,
    pub report: Report,
}

/// Consecutive rows, and the fault that ended them if there was one.
#[derive(Default)]
pub struct Block {
    pub rows: Vec<Row>,
    ids: String,
    pub fault: Option<Error>,
    /// The rows left out, as they have no position.
    pub skipped: usize,
    /// The rows that have a position, but no speed or no course.
    pub halted: usize,
    /// The time of the latest row, which may be in an earlier block.
    pub latest: Option<f64>,
}

impl Block {
    #[inline]
    pub fn id(&self, row: &Row) -> &str {
        &self.ids[row.id.clone()]
    }

    pub fn failed(error: Error) -> Self {
        Self { fault: Some(error), ..Self::default() }
    }

    /// An empty block that goes on from this one.
    pub fn next(&self) -> Self {
        Self { latest: self.latest, ..Self::default() }
    }
}

/// What a row has in its columns of coordinates.
pub enum Place {
    At(Point),
    Empty,
    Bad(Error),
}

impl From<Result<Option<Point>>> for Place {
    fn from(read: Result<Option<Point>>) -> Self {
        read.map_or_else(Self::Bad, |point| point.map_or(Self::Empty, Self::At))
    }
}

/// All that is needed to read a file's rows.
pub struct RowParser {
    pub columns: TrackColumns,
    pub clock: Clock,
    pub form: DateForm,
    pub ground: Option<Ground>,
    /// Whether an id may have the mark that guards it from a spreadsheet.
    pub has_guards: bool,
    /// Whether the rows must be in time order.
    pub is_live: bool,
}

impl RowParser {
    /// Whether this is the header again, as in files that were joined end to end.
    #[inline]
    pub fn is_header<'a>(&self, cell: impl Fn(usize) -> &'a [u8]) -> bool {
        let TrackColumns { names, time, id, .. } = &self.columns;
        [*time, *id].iter().all(|&column| cell(column).eq_ignore_ascii_case(names[column].as_bytes()))
    }

    /// `cell` gives a column's value, or `None` where it is blank.
    #[inline]
    pub fn add<'a>(&self, cell: impl Fn(usize) -> Option<Value<'a>>, place: Place, block: &mut Block) -> Result<()> {
        let is_skipped = match place {
            Place::At(point) => self.is_not_available(point),
            Place::Empty => self.columns.plain.is_none() && !self.is_live,
            Place::Bad(_) => false,
        };
        if is_skipped {
            block.skipped += 1;
            return Ok(());
        }
        let stamp = cell(self.columns.time).unwrap_or(Value::Text(""));
        let time = self.clock.read(stamp, &self.form).at(self.column(self.columns.time))?;
        if self.is_live && block.latest.is_some_and(|latest| time < latest) {
            bail!(
                "the time {} is before that of the row above; rows with velocities must be in time order",
                stamp.text()
            );
        }
        block.latest = Some(time);
        let row = self.row(time, cell, place, block);
        block.rows.push(row.clone().unwrap_or(Row { time, set: 0, id: 0..0, report: Report::Nothing }));
        row.map(drop)
    }

    /// AIS writes latitude 91 or longitude 181 where it has no position.
    #[inline]
    fn is_not_available(&self, point: Point) -> bool {
        (point.y == 91.0 || point.x == 181.0) && self.ground.as_ref().is_some_and(Ground::is_lon_lat)
    }

    fn column(&self, column: usize) -> impl std::fmt::Display {
        std::fmt::from_fn(move |f| write!(f, "column {}", self.columns.names[column]))
    }

    #[inline]
    fn row<'a>(
        &self,
        time: f64,
        cell: impl Fn(usize) -> Option<Value<'a>>,
        place: Place,
        block: &mut Block,
    ) -> Result<Row> {
        let set = match self.columns.set {
            Some(column) => set_named(&cell(column).map(Value::text).unwrap_or_default())?,
            None => 0,
        };
        let start = block.ids.len();
        match cell(self.columns.id) {
            Some(Value::Text(id)) if self.has_guards && !id.is_empty() => block.ids.push_str(without_guard(id)),
            // One null makes pandas write a column of whole numbers as doubles.
            Some(Value::Double(id)) if id.fract() == 0.0 => block.ids.push_str(&id.to_string()),
            Some(Value::Integer(id)) => block.ids.push_str(itoa::Buffer::new().format(id)),
            Some(id) if id != Value::Text("") => block.ids.push_str(&id.text()),
            _ => return Err(Error::data("the id is blank").at(self.column(self.columns.id))),
        }
        let report = match place {
            Place::At(point) => Report::At(self.fix(point, &cell, block)?),
            Place::Empty => Report::Gone,
            Place::Bad(error) => return Err(error),
        };
        Ok(Row { time, set, id: start..block.ids.len(), report })
    }

    #[inline]
    fn fix<'a>(&self, point: Point, cell: &impl Fn(usize) -> Option<Value<'a>>, block: &mut Block) -> Result<Fix> {
        let required = |column: usize| required_number(cell(column), &self.columns.names[column]);
        // On the ground, heights play no part.
        let height = |column: Option<usize>| column.filter(|_| self.ground.is_none()).map_or(Ok(0.0), required);
        let degrees = match &self.ground {
            Some(ground) => ground.to_degrees(point).ok_or_else(|| off_globe(point, ground))?,
            None if point.x.abs() <= LARGEST && point.y.abs() <= LARGEST => point,
            None => bail!("({}, {}) is not two finite numbers up to 1e30", { point.x }, { point.y }),
        };
        let own = [point.x, point.y, height(self.columns.z)?];
        let velocity = match self.columns.velocity {
            _ if !self.is_live => [0.0; 3],
            VelocityColumns::None => [0.0; 3],
            VelocityColumns::Axes { x, y, z } => [required(x)?, required(y)?, height(z)?],
            VelocityColumns::Course { speed, course, unit } => {
                let read = |column: usize| number(cell(column)).at(self.column(column));
                let velocity = velocity_of(read(speed)?, read(course)?, unit);
                block.halted += usize::from(velocity.is_none());
                velocity.unwrap_or([0.0; 3])
            }
        };
        if self.is_live {
            let speed = velocity[0].hypot(velocity[1]);
            let fastest = if self.ground.is_some() { FASTEST } else { 2.0 * LARGEST };
            if !(0.0..=fastest).contains(&speed) {
                bail!("a speed of {speed:e} a second is more than can be followed");
            }
        }
        Ok(Fix { own, degrees, velocity })
    }
}

/// `None` if the point's speed or course is not known.
fn velocity_of(speed: Option<f64>, course: Option<f64>, unit: f64) -> Option<[f64; 3]> {
    match (speed?, course) {
        (0.0, _) => Some([0.0; 3]),
        // This is how AIS says that it has neither.
        (102.3, Some(360.0)) => None,
        (speed, course) => {
            let (sin, cos) = course?.to_radians().sin_cos();
            Some([speed * unit * sin, speed * unit * cos, 0.0])
        }
    }
}

fn set_named(name: &str) -> Result<usize> {
    let name = name.trim();
    let set = ["left", "right"].iter().position(|own| own.eq_ignore_ascii_case(name));
    set.ok_or_else(|| Error::data(format_args!("the set is {}, and must be left or right", excerpt(name.as_bytes()))))
}

fn off_globe(Point { x, y }: Point, ground: &Ground) -> Error {
    let advice = "if the CRS is wrong give it with {}, and if the columns are swapped name them with {} and {}";
    Error::data(format_args!("({x}, {y}) has no place on the globe in {}", ground.crs))
        .advise(advice, &[Setting::Crs, Setting::XColumn, Setting::YColumn])
}

#[inline]
fn number(value: Option<Value>) -> Result<Option<f64>> {
    match value {
        None => Ok(None),
        Some(Value::Double(number)) => Ok(Some(number).filter(|number| !number.is_nan())),
        Some(Value::Integer(integer)) => Ok(Some(integer as f64)),
        Some(other) => coordinate(other.text().as_bytes()),
    }
}

/// `name` is the column's.
#[inline]
pub fn required_number(value: Option<Value>, name: &str) -> Result<f64> {
    number(value).ok().flatten().filter(|number| number.abs() <= LARGEST).ok_or_else(|| {
        let text = value.map(Value::text).unwrap_or_default();
        Error::data(format_args!("{name} is {}, which is not a finite number up to 1e30", excerpt(text.as_bytes())))
    })
}
