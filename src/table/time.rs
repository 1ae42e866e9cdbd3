//! Times as text, and as counts since 1970.

use chrono::{DateTime, FixedOffset, NaiveDateTime};

/// A time, in UTC if it has a zone, and that zone's offset in seconds.
pub fn instant(text: &str) -> Option<(NaiveDateTime, Option<i32>)> {
    if let Ok(time) = text.parse() {
        return Some((time, None));
    }
    let zoned: DateTime<FixedOffset> = text.parse().ok()?;
    Some((zoned.naive_utc(), Some(zoned.offset().local_minus_utc())))
}

/// `None` for a time too far from 1970 to count in nanoseconds.
pub fn to_ticks(time: NaiveDateTime, nanoseconds: bool) -> Option<i64> {
    if nanoseconds { time.and_utc().timestamp_nanos_opt() } else { Some(time.and_utc().timestamp_micros()) }
}

/// `None` for a time beyond the calendar.
pub fn from_ticks(ticks: i64, nanoseconds: bool) -> Option<NaiveDateTime> {
    let time =
        if nanoseconds { DateTime::from_timestamp_nanos(ticks) } else { DateTime::from_timestamp_micros(ticks)? };
    Some(time.naive_utc())
}
