//! The text of a DATETIME, which the standard has in UTC and to the millisecond.

use chrono::Timelike;

use crate::table::time::instant;

/// A time with no zone cannot be put in UTC, so it gets no `Z`. Finer digits are kept.
pub fn to_stored(text: &str) -> Option<String> {
    let (time, offset) = instant(text)?;
    let (date, clock, zone) = (time.date(), time.time(), if offset.is_some() { "Z" } else { "" });
    Some(format!("{date}T{clock}{}{zone}", if clock.nanosecond() % 1_000_000_000 == 0 { ".000" } else { "" }))
}

/// SQLite's own functions put a space before the time, and version 1.4 may leave the seconds out.
pub fn from_stored(text: &str) -> String {
    const MINUTES_END: usize = "2000-01-01T00:00".len();
    let text = text.replacen(' ', "T", 1);
    match text.split_at_checked(MINUTES_END) {
        Some((start, zone @ ("" | "Z"))) => format!("{start}:00{zone}"),
        _ => match text.split_once(".000") {
            Some((start, zone @ ("" | "Z"))) => format!("{start}{zone}"),
            _ => text,
        },
    }
}
