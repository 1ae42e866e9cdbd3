//! Which columns hold a track's id, time and velocity.

use super::TrackOptions;
use crate::error::{Error, Result, bail};
use crate::format::position_of;
use crate::message::{Message, Setting};
use crate::notes::Notes;

// Names are compared in lower case, with only their letters and digits, and no unit in brackets. The earlier is taken.
#[rustfmt::skip]
const IDS: &[&str] = &[
    "mmsi", "icao24", "vehicleid", "trackid", "trajectoryid", "trajid", "vesselid", "shipid", "ssvid", "deviceid",
    "trackerid", "assetid", "unitid", "busid", "taxiid", "truckid", "carid", "vehicle", "imei",
    "individuallocalidentifier", "animalid", "tagid", "tripid", "flightid", "userid", "trackfid", "id",
];
#[rustfmt::skip]
const TIMES: &[&str] = &[
    "time", "timestamp", "basedatetime", "datetime", "timeutc", "timestamputc", "datetimeutc", "utctime", "gpstime",
    "fixtime", "positiontime", "recordedat", "recordedattime", "eventtime", "unixtime", "epoch", "ts", "t", "date",
];

/// The columns that give a live feed's velocities as a speed and a course.
#[derive(Clone, Debug)]
pub struct SpeedColumns {
    pub speed: String,
    /// In degrees clockwise from north.
    pub course: String,
    /// The speed's unit, in metres a second.
    pub unit: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum VelocityColumns {
    /// The rows are position samples.
    None,
    Axes {
        x: usize,
        y: usize,
        z: Option<usize>,
    },
    Course {
        speed: usize,
        course: usize,
        unit: f64,
    },
}

/// Columns by number, with all the table's names.
#[derive(Clone, Debug)]
pub struct TrackColumns {
    pub names: Vec<String>,
    pub id: usize,
    pub time: usize,
    pub set: Option<usize>,
    pub z: Option<usize>,
    pub velocity: VelocityColumns,
    /// The columns of x and y, if the table has the plain layout `time,set,id,x,y`.
    pub plain: Option<[usize; 2]>,
}

fn key_of(name: &str) -> String {
    let before_unit = name.chars().take_while(|letter| !matches!(letter, '(' | '['));
    before_unit.filter(|letter| letter.is_alphanumeric()).collect::<String>().to_lowercase()
}

/// The first of `wanted` that is there, in any letter case.
fn named(names: &[String], wanted: &[&str]) -> Option<usize> {
    wanted.iter().find_map(|wanted| names.iter().position(|name| name.trim().eq_ignore_ascii_case(wanted)))
}

/// The columns with usual names, the best first.
fn usual(names: &[String], keys: &[&str]) -> Vec<usize> {
    let own: Vec<String> = names.iter().map(|name| key_of(name)).collect();
    keys.iter().filter_map(|key| own.iter().position(|own| own == key)).collect()
}

fn asked_for(names: &[String], name: &str, setting: Setting) -> Result<usize> {
    let borrowed: Vec<&str> = names.iter().map(String::as_str).collect();
    position_of(name, &borrowed).ok_or_else(|| lacking(names, &format!("no column is named {name:?}"), setting))
}

fn lacking(names: &[String], cause: &str, setting: Setting) -> Error {
    let shown: Vec<String> =
        names.iter().take(100).map(|name| format!("{:.60}", name.escape_debug().to_string())).collect();
    Error::data(format_args!("{cause} among: {}", shown.join(", "))).advise("name it with {}", &[setting])
}

impl TrackColumns {
    pub fn find(names: &[String], options: &TrackOptions, notes: &Notes) -> Result<Self> {
        let set = named(names, &["set"]);
        let plain_time = named(names, &["time", "timestamp", "t"]);
        let plain_id = named(names, &["id"]);
        let coordinates = named(names, &["x"]).zip(named(names, &["y"]));
        let is_plain = set.is_some() && plain_time.is_some() && plain_id.is_some() && coordinates.is_some();

        let id = match (&options.id_column, plain_id.filter(|_| is_plain)) {
            (Some(name), _) => asked_for(names, name, Setting::IdColumn)?,
            (None, Some(id)) => id,
            (None, None) => usual_id(names, notes)?,
        };
        let time = match (&options.time_column, plain_time.filter(|_| is_plain)) {
            (Some(name), _) => asked_for(names, name, Setting::TimeColumn)?,
            (None, Some(time)) => time,
            (None, None) => *usual(names, TIMES)
                .first()
                .ok_or_else(|| lacking(names, "found no column of times", Setting::TimeColumn))?,
        };
        let read = &options.layer.read;
        let names_geometry = read.x_column.is_some() || read.wkt_column.is_some() || read.geometry_column.is_some();
        let z = named(names, &["z"]);
        let plain = coordinates.filter(|_| is_plain && !names_geometry).map(|(x, y)| [x, y]);
        let velocity = match (&options.speed, ["vx", "vy", "vz"].map(|name| named(names, &[name]))) {
            (Some(columns), _) => VelocityColumns::Course {
                speed: asked_for(names, &columns.speed, Setting::SpeedColumn)?,
                course: asked_for(names, &columns.course, Setting::CourseColumn)?,
                unit: columns.unit,
            },
            (None, [None, None, None]) => VelocityColumns::None,
            (None, [Some(x), Some(y), vz]) if vz.is_some() == z.is_some() || plain.is_none() => {
                VelocityColumns::Axes { x, y, z: vz }
            }
            (None, _) => bail!("the header needs a velocity for each coordinate (vx, vy, and vz with z), or none"),
        };
        Ok(Self { names: names.to_vec(), id, time, set, z, velocity, plain })
    }

    pub fn has_velocities(&self) -> bool {
        self.velocity != VelocityColumns::None
    }

    /// Those that a row is read from, besides its geometry.
    pub fn used(&self) -> Vec<usize> {
        let velocity = match self.velocity {
            VelocityColumns::None => [None; 3],
            VelocityColumns::Axes { x, y, z } => [Some(x), Some(y), z],
            VelocityColumns::Course { speed, course, .. } => [Some(speed), Some(course), None],
        };
        [Some(self.id), Some(self.time), self.set, self.z].into_iter().chain(velocity).flatten().collect()
    }
}

/// A plain `id` often numbers the rows, so it is the last choice.
fn usual_id(names: &[String], notes: &Notes) -> Result<usize> {
    let found = usual(names, IDS);
    let Some(&id) = found.first() else { return Err(lacking(names, "found no column of ids", Setting::IdColumn)) };
    if found.len() > 1 {
        let cause = format!("the column {} is taken as the id of each moving point", names[id]);
        notes.note(Message::new(cause).advise("{} names another", &[Setting::IdColumn]));
    }
    Ok(id)
}
