//! The text of a DATETIME, which the standard has in UTC and to the millisecond.

use std::io::Write;

use chrono::{NaiveDateTime, Timelike};

/// A time with no zone cannot be put in UTC, so it gets no `Z`. Finer digits are kept.
pub fn write_stored(time: NaiveDateTime, utc: bool, out: &mut Vec<u8>) {
    // A whole second prints with no fraction. A leap second counts a further billion nanoseconds.
    let fraction = if time.nanosecond().is_multiple_of(1_000_000_000) { ".000" } else { "" };
    let zone = if utc { "Z" } else { "" };
    // Writing to a vector cannot fail.
    _ = write!(out, "{}T{}{fraction}{zone}", time.date(), time.time());
}

/// The usual spelling of a stored time: with a `T` and seconds, and with no fraction of `.000`.
/// SQLite's own functions put a space before the time, and version 1.4 may leave the seconds out.
pub fn from_stored(text: &str) -> String {
    const MINUTES_END: usize = "2000-01-01T00:00".len();
    let text = text.replacen(' ', "T", 1);
    if let Some((start, zone @ ("" | "Z"))) = text.split_at_checked(MINUTES_END) {
        return format!("{start}:00{zone}");
    }
    if let Some((start, zone @ ("" | "Z"))) = text.split_once(".000") {
        return format!("{start}{zone}");
    }
    text
}
