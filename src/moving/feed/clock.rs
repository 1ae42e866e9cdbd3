//! Times as numbers or instants, printed in the form they came in.

use chrono::{Datelike, FixedOffset, NaiveDateTime, Offset, TimeDelta, Timelike, Utc};

use super::stamp::{DateForm, Spelled};
use crate::error::{Error, Result};
use crate::format::csv::coordinate;
use crate::format::excerpt;
use crate::message::Setting;
use crate::table::Value;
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
        separator: u8,
        /// Of a second: as many as the first date had.
        fewest_decimals: usize,
        /// As the first date spelled it, or empty.
        zone: String,
    },
}

impl Clock {
    /// The clock that reads times like this one.
    pub fn like(first: Value, form: &DateForm) -> Self {
        let Some(stamp) = form.read(first) else { return Self::Numbers };
        let text = first.text();
        let text = text.trim();
        let spelled = Spelled::parse(text);
        let zone = match (stamp.offset, spelled.as_ref().map(|spelled| spelled.zone)) {
            (None, _) => String::new(),
            (_, Some(zone)) if zone.starts_with(['Z', 'z', '+', '-']) && !zone.contains(' ') => zone.to_owned(),
            (Some(offset), _) if offset == Utc.fix() => "Z".to_owned(),
            (Some(offset), _) => offset.to_string(),
        };
        Self::Dates {
            origin: stamp.utc.with_nanosecond(0).unwrap_or(stamp.utc),
            offset: stamp.offset.unwrap_or(Utc.fix()),
            separator: if matches!(text.as_bytes(), [_, _, _, _, b'-', _, _, _, _, _, b' ', ..]) { b' ' } else { b'T' },
            fewest_decimals: spelled.map_or(0, |spelled| spelled.decimals.min(MOST_DECIMALS)),
            zone,
        }
    }

    pub fn has_dates(&self) -> bool {
        matches!(self, Self::Dates { .. })
    }

    pub fn has_zone(&self) -> bool {
        matches!(self, Self::Dates { zone, .. } if !zone.is_empty())
    }

    /// The least difference that is printed.
    pub fn resolution(&self) -> f64 {
        if self.has_dates() { 1e-6 } else { 0.0 }
    }

    /// A date with no zone is in UTC.
    #[inline]
    pub fn read(&self, value: Value, form: &DateForm) -> Result<f64> {
        let time = match self {
            Self::Numbers if matches!(form, DateForm::Pattern(_)) => None,
            Self::Numbers => match value {
                Value::Double(number) => Some(number),
                Value::Integer(integer) => Some(integer as f64),
                _ => coordinate(value.text().as_bytes()).ok().flatten(),
            },
            Self::Dates { origin, .. } => form.read(value).map(|stamp| seconds_after(*origin, stamp.utc)),
        };
        // Adding 0 turns -0 into 0.
        time.filter(|time| time.abs() <= super::LARGEST).map(|time| time + 0.0).ok_or_else(|| self.refusal(value, form))
    }

    #[cold]
    fn refusal(&self, value: Value, form: &DateForm) -> Error {
        let text = value.text();
        let has_year_last = DateForm::needs_evidence(text.trim());
        let refuse = |fault: &str| Error::data(format_args!("the time {} {fault}", excerpt(text.as_bytes())));
        let fault = match (self, form) {
            (_, DateForm::Pattern(pattern)) => &format!("does not fit the pattern {pattern}"),
            (Self::Numbers, _) if form.read(value).is_some() => return refuse("is not a number, as in the first row"),
            (_, DateForm::Unknown) if has_year_last => "could have its day or its month first, and no row shows which",
            (_, DateForm::DayFirst) if has_year_last => "is no date with its day first, as others are",
            (_, DateForm::MonthFirst) if has_year_last => "is no date with its month first, as others are",
            (Self::Numbers, _) => "is neither a finite number nor ISO 8601",
            (Self::Dates { .. }, _) => "is not ISO 8601 or a date like the first row's",
        };
        refuse(fault).advise("give the form with {}, as in '%d/%m/%Y %H:%M:%S'", &[Setting::TimeFormat])
    }

    /// In UTC, to the microsecond. `None` for a clock of numbers.
    pub fn instant(&self, time: f64) -> Option<NaiveDateTime> {
        let Self::Dates { origin, .. } = self else { return None };
        let since_origin = TimeDelta::microseconds((time * 1e6).round() as i64);
        Some(origin.checked_add_signed(since_origin).unwrap_or(NaiveDateTime::MAX))
    }

    /// The number itself, or the seconds since 1970.
    pub fn absolute(&self, time: f64) -> f64 {
        match self {
            Self::Numbers => time,
            Self::Dates { origin, .. } => origin.and_utc().timestamp() as f64 + time,
        }
    }

    /// The seconds between two times as they are printed.
    pub fn duration(&self, start: f64, end: f64) -> f64 {
        if self.has_dates() { ((end * 1e6).round() - (start * 1e6).round()) / 1e6 } else { end - start }
    }

    pub fn write(&self, out: &mut Vec<u8>, time: f64) {
        let (Self::Dates { offset, separator, fewest_decimals, zone, .. }, Some(utc)) = (self, self.instant(time))
        else {
            return write_coordinate(out, time);
        };
        let local = utc.checked_add_offset(*offset).unwrap_or(NaiveDateTime::MAX);
        write_digits(out, local.year().unsigned_abs(), 4);
        let parts = [local.month(), local.day(), local.hour(), local.minute(), local.second()];
        for (before, part) in [b'-', b'-', *separator, b':', b':'].into_iter().zip(parts) {
            out.push(before);
            write_digits(out, part, 2);
        }
        let point = out.len();
        out.push(b'.');
        write_digits(out, local.nanosecond() / 1000, 6);
        let zeros = out[point..].iter().rev().take_while(|&&digit| digit == b'0').count();
        let decimals = (6 - zeros).max(*fewest_decimals);
        out.resize(if decimals == 0 { point } else { point + 1 + decimals }, b'0');
        out.extend_from_slice(zone.as_bytes());
    }
}

/// `origin` is a whole second.
#[inline]
fn seconds_after(origin: NaiveDateTime, time: NaiveDateTime) -> f64 {
    let whole = time.and_utc().timestamp() - origin.and_utc().timestamp();
    whole as f64 + f64::from(time.nanosecond()) / 1e9
}

/// With zeros before it, up to `width`.
fn write_digits(out: &mut Vec<u8>, number: u32, width: usize) {
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(number);
    out.resize(out.len() + width.saturating_sub(digits.len()), b'0');
    out.extend_from_slice(digits.as_bytes());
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
            let clock = Clock::like(Value::Text(first), &DateForm::Unknown);
            let mut text = Vec::new();
            clock.write(&mut text, clock.read(Value::Text(first), &DateForm::Unknown).unwrap() + 61.5);
            assert_eq!(text, later.as_bytes());
        }
        let zoned = Clock::like(Value::Text("2026-03-01T10:00+01:00"), &DateForm::Unknown);
        assert_eq!(zoned.read(Value::Text("2026-03-01T10:00"), &DateForm::Unknown).unwrap(), 3600.0);
    }

    #[test]
    fn endless_decimals_are_cut_short() {
        let first = format!("2026-03-01T10:00:00.{}", "0".repeat(70_000));
        let mut text = Vec::new();
        Clock::like(Value::Text(&first), &DateForm::Unknown).write(&mut text, 0.0);
        assert_eq!(text, first.as_bytes()[..20 + MOST_DECIMALS]);
    }
}
