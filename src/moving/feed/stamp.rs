//! A date and a time of day, in the ways that people and loggers write them.

use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime};

use crate::table::Value;

/// How a file's dates are read. Those that start with the year need no choice.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum DateForm {
    /// Nothing has shown whether the day or the month comes first.
    #[default]
    Unknown,
    DayFirst,
    MonthFirst,
    /// As for `strftime`.
    Pattern(String),
}

/// An instant, and the zone that it was written in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stamp {
    pub utc: NaiveDateTime,
    pub offset: Option<FixedOffset>,
}

impl DateForm {
    /// Whether this time ends its date with the year, so that the order of the rest must be found.
    pub fn needs_evidence(text: &str) -> bool {
        Spelled::parse(text).is_some_and(|spelled| !spelled.starts_with_year)
    }

    /// The order that this time proves, by a day past the twelfth.
    pub fn shown_by(text: &str) -> Option<Self> {
        match Spelled::parse(text).filter(|spelled| !spelled.starts_with_year)?.date {
            [13..=31, 1..=12, _] => Some(Self::DayFirst),
            [1..=12, 13..=31, _] => Some(Self::MonthFirst),
            _ => None,
        }
    }

    #[inline]
    pub fn read(&self, value: Value) -> Option<Stamp> {
        match (value, self) {
            (Value::Timestamp { time, utc }, _) => {
                Some(Stamp { utc: time, offset: FixedOffset::east_opt(0).filter(|_| utc) })
            }
            (Value::Date(date), _) => Some(Stamp { utc: date.into(), offset: None }),
            (_, Self::Pattern(pattern)) => by_pattern(value.text().trim(), pattern),
            _ => Spelled::parse(value.text().trim())?.stamp(self),
        }
    }
}

fn by_pattern(text: &str, pattern: &str) -> Option<Stamp> {
    if let Ok(zoned) = DateTime::parse_from_str(text, pattern) {
        return Some(Stamp { utc: zoned.naive_utc(), offset: Some(*zoned.offset()) });
    }
    let mut parsed = chrono::format::Parsed::new();
    chrono::format::parse(&mut parsed, text, chrono::format::StrftimeItems::new(pattern)).ok()?;
    // A pattern may stop at the day or at the hour.
    if parsed.hour_mod_12().is_none() {
        parsed.set_hour(0).ok()?;
    }
    if parsed.minute().is_none() {
        parsed.set_minute(0).ok()?;
    }
    Some(Stamp { utc: parsed.to_naive_datetime_with_offset(0).ok()?, offset: None })
}

/// The parts of a time, before the order of its date is settled.
#[derive(Debug, PartialEq)]
pub struct Spelled<'a> {
    /// As they were written.
    date: [u32; 3],
    starts_with_year: bool,
    time: NaiveTime,
    /// Of a second.
    pub decimals: usize,
    offset: Option<FixedOffset>,
    /// Empty if there is none.
    pub zone: &'a str,
}

impl<'a> Spelled<'a> {
    #[inline]
    pub fn parse(text: &'a str) -> Option<Self> {
        Self::parse_usual(text).or_else(|| Self::parse_any(text))
    }

    /// The form `2026-03-04T15:05:00`, with a blank for the T or a Z at the end, in which each digit has its place.
    #[inline]
    fn parse_usual(text: &'a str) -> Option<Self> {
        let (bytes, zone) = text.as_bytes().split_first_chunk::<19>()?;
        let has_form = matches!(bytes, [_, _, _, _, b'-', _, _, b'-', _, _, b'T' | b' ', _, _, b':', _, _, b':', _, _]);
        let (offset, zone) = match zone {
            [] if has_form => (None, ""),
            [b'Z'] if has_form => (FixedOffset::east_opt(0), "Z"),
            _ => return None,
        };
        let digit = |at: usize| char::from(bytes[at]).to_digit(10);
        let pair = |at: usize| Some(10 * digit(at)? + digit(at + 1)?);
        let date = [100 * pair(0)? + pair(2)?, pair(5)?, pair(8)?];
        let time = NaiveTime::from_hms_opt(pair(11)?, pair(14)?, pair(17)?)?;
        Some(Self { date, starts_with_year: true, time, decimals: 0, offset, zone })
    }

    fn parse_any(text: &'a str) -> Option<Self> {
        let mut rest = Cursor(text.as_bytes());
        let is_basic = rest.digits() == 8 && matches!(rest.0.get(8), Some(b'T' | b't'));
        let starts_with_year = is_basic || rest.digits() == 4;
        let date = if is_basic { [rest.number(4)?, rest.number(2)?, rest.number(2)?] } else { rest.date()? };
        let mut spelled = Self { date, starts_with_year, time: NaiveTime::MIN, decimals: 0, offset: None, zone: "" };
        if rest.0.is_empty() {
            return Some(spelled);
        }
        if !rest.skip_any(b"Tt ,") {
            return None;
        }
        rest.skip_blanks();
        (spelled.time, spelled.decimals) = rest.time_of_day(is_basic)?;
        spelled.zone = text.get(text.len() - rest.0.len()..)?;
        if !spelled.zone.is_empty() {
            spelled.offset = Some(rest.offset()?);
        }
        Some(spelled)
    }

    #[inline]
    fn stamp(&self, form: &DateForm) -> Option<Stamp> {
        let [first, second, third] = self.date;
        let (year, month, day) = match form {
            _ if self.starts_with_year => (first, second, third),
            DateForm::DayFirst => (third, second, first),
            DateForm::MonthFirst => (third, first, second),
            _ if first == second => (third, first, second),
            _ => return None,
        };
        let local = NaiveDate::from_ymd_opt(year as i32, month, day)?.and_time(self.time);
        let utc = self.offset.map_or(Some(local), |offset| local.checked_sub_offset(offset))?;
        Some(Stamp { utc, offset: self.offset })
    }
}

/// What is left of a time's text.
struct Cursor<'a>(&'a [u8]);

impl Cursor<'_> {
    #[inline]
    fn digits(&self) -> usize {
        self.0.iter().take_while(|byte| byte.is_ascii_digit()).count()
    }

    /// Of one digit or more, and no more than `most`.
    #[inline]
    fn number(&mut self, most: usize) -> Option<u32> {
        let (digits, rest) = self.0.split_at(self.digits().min(most));
        self.0 = rest;
        (!digits.is_empty()).then(|| digits.iter().fold(0, |number, digit| 10 * number + u32::from(digit - b'0')))
    }

    #[inline]
    fn skip_any(&mut self, bytes: &[u8]) -> bool {
        let is_there = self.0.first().is_some_and(|byte| bytes.contains(byte));
        self.0 = &self.0[usize::from(is_there)..];
        is_there
    }

    #[inline]
    fn skip_blanks(&mut self) {
        self.0 = self.0.trim_ascii_start();
    }

    #[inline]
    fn skip_word(&mut self, word: &str) -> bool {
        let is_there = self.0.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()));
        self.0 = &self.0[if is_there { word.len() } else { 0 }..];
        is_there
    }

    /// Three numbers, of which the first or the last is a year of four digits.
    #[inline]
    fn date(&mut self) -> Option<[u32; 3]> {
        let starts_with_year = self.digits() == 4;
        let first = self.number(if starts_with_year { 4 } else { 2 })?;
        self.skip_any(b"-/.").then_some(())?;
        let second = self.number(2)?;
        self.skip_any(b"-/.").then_some(())?;
        if !starts_with_year && self.digits() != 4 {
            return None;
        }
        Some([first, second, self.number(if starts_with_year { 2 } else { 4 })?])
    }

    /// With the number of its decimals. In ISO 8601's basic form there are no colons.
    #[inline]
    fn time_of_day(&mut self, is_basic: bool) -> Option<(NaiveTime, usize)> {
        let mut hour = self.number(2)?;
        (self.skip_any(b":") || is_basic).then_some(())?;
        let minute = self.number(2)?;
        let has_seconds = self.skip_any(b":") || (is_basic && self.digits() > 0);
        let second = if has_seconds { self.number(2)? } else { 0 };
        let mut nanosecond = 0;
        let mut decimals = 0;
        if has_seconds && self.skip_any(b".,") {
            decimals = self.digits();
            nanosecond = self.number(9)? * 10u32.pow(9 - decimals.min(9) as u32);
            self.0 = &self.0[self.digits()..];
        }
        self.skip_blanks();
        let is_afternoon = self.skip_word("PM");
        if is_afternoon || self.skip_word("AM") {
            (1..=12).contains(&hour).then_some(())?;
            hour = hour % 12 + if is_afternoon { 12 } else { 0 };
            self.skip_blanks();
        }
        // This is how chrono holds a leap second.
        let (second, nanosecond) = if second == 60 { (59, nanosecond + 1_000_000_000) } else { (second, nanosecond) };
        Some((NaiveTime::from_hms_nano_opt(hour, minute, second, nanosecond)?, decimals))
    }

    /// A zone that ends the text.
    #[inline]
    fn offset(&mut self) -> Option<FixedOffset> {
        let is_named = self.skip_any(b"Zz") || self.skip_word("UTC") || self.skip_word("GMT");
        if is_named && self.0.is_empty() {
            return FixedOffset::east_opt(0);
        }
        let sign = if self.0.starts_with(b"-") { -1 } else { 1 };
        self.skip_any(b"+-").then_some(())?;
        let hours = self.number(2)?;
        self.skip_any(b":");
        let minutes = self.number(2).unwrap_or(0);
        // Go prints the zone's name after its offset.
        self.skip_word(" UTC");
        (self.0.is_empty() && minutes < 60).then_some(())?;
        FixedOffset::east_opt(sign * (hours * 3600 + minutes * 60) as i32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::random;

    #[test]
    fn the_usual_form_is_read_as_any_other() {
        let mut random = random(6);
        for usual in ["2026-03-04T15:05:00Z", "1999-12-31 23:59:59"].repeat(2000) {
            assert!(Spelled::parse_usual(usual).is_some());
            let mut text = usual.as_bytes().to_vec();
            text[random.whole(0..19) as usize] = b"01369-: TZ"[random.whole(0..10) as usize];
            let text = str::from_utf8(&text).unwrap();
            assert_eq!(Spelled::parse(text), Spelled::parse_any(text), "{text}");
        }
    }

    #[test]
    fn every_spelling_gives_the_same_instant() {
        let expected = NaiveDate::from_ymd_opt(2026, 3, 4).unwrap().and_hms_opt(15, 5, 0).unwrap();
        let pattern = |text: &str| DateForm::Pattern(text.to_owned());
        for (text, form) in [
            ("2026-03-04T15:05:00.000Z", DateForm::Unknown),
            ("2026/3/4 15:05", DateForm::Unknown),
            ("2026-03-04 20:35:00,0 +05:30", DateForm::Unknown),
            ("2026-03-04 15:05:00 UTC", DateForm::MonthFirst),
            ("20260304T100500-0500", DateForm::Unknown),
            ("04.03.2026, 15:05:00", DateForm::DayFirst),
            ("3/4/2026 3:05 pm", DateForm::MonthFirst),
            ("04 Mar 26 15h05", pattern("%d %b %y %Hh%M")),
            ("202603041605+0100", pattern("%Y%m%d%H%M%z")),
        ] {
            assert_eq!(form.read(Value::Text(text)).map(|stamp| stamp.utc), Some(expected), "{text}");
        }
        for text in ["04/03/2026 15:05", "2026-02-30", "2026-03-04T25:00", "2026-03-04 15:05 CET", "4/4/26", "17", "é"]
        {
            assert_eq!(DateForm::Unknown.read(Value::Text(text)), None, "{text}");
        }
        assert_eq!(DateForm::shown_by("13/03/2026 1:00"), Some(DateForm::DayFirst));
        assert_eq!(DateForm::shown_by("03-13-2026"), Some(DateForm::MonthFirst));
    }
}
