//! The options that shape how track files are read, shared by `watch` and `store load`.

use std::path::Path;

use super::Console;
use super::reading::Reading;
use crate::error::Result;
use crate::format::input_named;
use crate::moving::tracks::{TrackFile, TrackOptions};

#[derive(clap::Args)]
#[command(next_help_heading = "Tracks")]
pub struct TrackColumns {
    /// The column that tells the moving points apart [default: mmsi, vehicle_id, track_id, id, ...]
    #[arg(long, value_name = "NAME")]
    id_column: Option<String>,

    /// The column that holds the time [default: time, timestamp, BaseDateTime, ...]
    #[arg(long, value_name = "NAME")]
    time_column: Option<String>,

    /// The form of the times, such as '%d/%m/%Y %H:%M' [default: ISO 8601, seconds, or as the dates show]
    #[arg(long, value_name = "PATTERN")]
    time_format: Option<String>,
}

impl TrackColumns {
    pub fn options(&self, reading: &Reading, console: &Console) -> Result<TrackOptions> {
        Ok(TrackOptions {
            layer: reading.options(console)?,
            id_column: self.id_column.clone(),
            time_column: self.time_column.clone(),
            time_format: self.time_format.clone(),
            ..TrackOptions::default()
        })
    }
}

pub fn open(argument: &Path, options: &TrackOptions) -> Result<TrackFile> {
    TrackFile::open(input_named(argument), options)
}

/// A length of time in seconds, from a number and perhaps a unit.
pub fn seconds(text: &str) -> Result<f64, &'static str> {
    let text = text.trim().to_ascii_lowercase();
    let (number, unit) = text.split_at(text.trim_end_matches(|letter: char| letter.is_ascii_alphabetic()).len());
    let expected = "expected a time that is 0 or more, such as 90s, 10min, 2h or 1d";
    let unit = match unit {
        "ms" => 1e-3,
        "" | "s" | "sec" | "secs" | "second" | "seconds" => 1.0,
        "m" | "min" | "mins" | "minute" | "minutes" => 60.0,
        "h" | "hr" | "hour" | "hours" => 3600.0,
        "d" | "day" | "days" => 86_400.0,
        _ => return Err(expected),
    };
    let number = number.trim().parse::<f64>().ok().filter(|number| (0.0..=1e30).contains(number));
    number.map(|number| number * unit).ok_or(expected)
}
