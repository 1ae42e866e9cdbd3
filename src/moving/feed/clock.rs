//! Times as numbers or ISO 8601, printed in the form they came in.

use chrono::{DateTime, Datelike, FixedOffset, NaiveDate, NaiveDateTime, TimeDelta, Timelike};

use crate::error::{Error, Result};
use crate::format::csv::coordinate;
use crate::format::excerpt;
use crate::table::number::write_coordinate;

/// Of a second, in what is printed.
const MOST_DECIMALS: usize = 30;

/// The form of a feed's times. Dates count in seconds from the first one.
#[derive(Clone, Debug)]
pub enum Clock {
    Numbers,
    Dates {
        /// Time 0, in UTC: the first date, less its fraction of a second.
        origin: NaiveDateTime,
        /// From UTC to the times that are printed.
        offset: FixedOffset,
        /// Between the day and the hour.
        separator: char,
        /// Of a second: as many as the first date had.
        fewest_decimals: usize,
        /// As the first date spelled it, or empty.
        zone: String,
    },
}

/// The time in UTC, and its offset if it has one.
fn date(text: &str) -> Option<(NaiveDateTime, Option<FixedOffset>)> {
    let text = text.to_ascii_uppercase().replacen(' ', "T", 1).replace(',', ".");
    let zoned = ["%Y-%m-%dT%H:%M:%S%.f%#z", "%Y-%m-%dT%H:%M%#z"]
        .iter()
        .find_map(|form| DateTime::parse_from_str(&text, form).ok());
    let plain = || {
        ["%Y-%m-%dT%H:%M:%S%.f", "%Y-%m-%dT%H:%M"]
            .iter()
            .find_map(|form| NaiveDateTime::parse_from_str(&text, form).ok())
    };
    let day = || NaiveDate::parse_from_str(&text, "%Y-%m-%d").ok().map(NaiveDateTime::from);
    let is_iso = text.as_bytes().get(4) == Some(&b'-');
    zoned
        .map(|time| (time.naive_utc(), Some(*time.offset())))
        .or_else(|| Some((plain().or_else(day)?, None)))
        .filter(|_| is_iso)
}

impl Clock {
    /// The clock that reads times like this one.
    pub fn like(first: &str) -> Self {
        let Some((time, offset)) = date(first) else { return Self::Numbers };
        let zone =
            first.get(11..).and_then(|rest| rest.find(['Z', 'z', '+', '-']).map(|at| &rest[at..])).unwrap_or_default();
        Self::Dates {
            origin: time.with_nanosecond(0).unwrap_or(time),
            offset: offset.unwrap_or(chrono::Offset::fix(&chrono::Utc)),
            separator: if first.as_bytes().get(10) == Some(&b' ') { ' ' } else { 'T' },
            fewest_decimals: first
                .split_once(['.', ','])
                .map_or(0, |(_, rest)| rest.bytes().take(MOST_DECIMALS).take_while(u8::is_ascii_digit).count()),
            zone: zone.to_owned(),
        }
    }

    /// The least difference that is printed.
    pub fn resolution(&self) -> f64 {
        if matches!(self, Self::Numbers) { 0.0 } else { 1e-6 }
    }

    pub fn read(&self, text: &str) -> Result<f64> {
        let time = match self {
            Self::Numbers => coordinate(text.as_bytes()).ok().flatten().filter(|time| time.abs() <= super::LARGEST),
            Self::Dates { origin, zone, .. } => date(text)
                .filter(|(_, offset)| offset.is_some() != zone.is_empty())
                .map(|(time, _)| (time - *origin).as_seconds_f64()),
        };
        time.ok_or_else(|| {
            let expected = match self {
                Self::Numbers if date(text).is_some() => "a number, as in the first row",
                Self::Numbers => "a finite number, or ISO 8601 from the first row on",
                Self::Dates { zone, .. } if zone.is_empty() => "ISO 8601 with no zone, as in the first row",
                Self::Dates { .. } => "ISO 8601 with a zone, as in the first row",
            };
            Error::data(format_args!("the time {} is not {expected}", excerpt(text.as_bytes())))
        })
    }

    pub fn write(&self, out: &mut Vec<u8>, time: f64) {
        let Self::Dates { origin, offset, separator, fewest_decimals, zone } = self else {
            return write_coordinate(out, time);
        };
        let local = origin
            .checked_add_signed(TimeDelta::microseconds((time * 1e6).round() as i64))
            .and_then(|time| time.checked_add_offset(*offset))
            .unwrap_or(NaiveDateTime::MAX);
        let decimals = format!("{:06}", local.nanosecond() / 1000);
        let decimals = format!("{:0<fewest_decimals$}", decimals.trim_end_matches('0'));
        let day = format!("{:04}-{:02}-{:02}", local.year(), local.month(), local.day());
        let time_of_day = format!("{:02}:{:02}:{:02}", local.hour(), local.minute(), local.second());
        let point = if decimals.is_empty() { "" } else { "." };
        out.extend(format!("{day}{separator}{time_of_day}{point}{decimals}{zone}").bytes());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_printed_as_they_came() {
        for (first, later) in [
            ("1700000000.5", "1700000062"),
            ("2026-12-31T23:59:00Z", "2027-01-01T00:00:01.5Z"),
            ("2026-03-01 10:00:00.000", "2026-03-01 10:01:01.500"),
            ("2026-03-01T00:00:00.25-05:30", "2026-03-01T00:01:01.75-05:30"),
        ] {
            let clock = Clock::like(first);
            let mut text = Vec::new();
            clock.write(&mut text, clock.read(first).unwrap() + 61.5);
            assert_eq!(text, later.as_bytes());
        }
        assert!(Clock::like("2026-03-01T10:00Z").read("2026-03-01T10:00").is_err());
    }

    #[test]
    fn endless_decimals_are_cut_short() {
        let first = format!("2026-03-01T10:00:00.{}", "0".repeat(70_000));
        let mut text = Vec::new();
        Clock::like(&first).write(&mut text, 0.0);
        assert_eq!(text, first.as_bytes()[..20 + MOST_DECIMALS]);
    }
}
