//! Coordinates in cells of text, and what a whole column of them shows about how each is to be read.

use super::decimal::{DecimalMark, is_in_doubt, is_in_thousands};
use crate::error::{Error, Result, bail};
use crate::format::lines::excerpt;
use crate::format::{DeclaredCrs, ReadOptions};
use crate::message::{Message, Setting};
use crate::notes::Notes;

/// The greatest longitude and latitude.
pub(super) const LIMITS: [f64; 2] = [360.0, 90.0 + 1e-6];
/// What may separate thousands under either decimal mark.
const BLANK_SEPARATORS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// Whether this is one of the words that stand for no value.
#[inline]
pub fn is_missing(cell: &[u8]) -> bool {
    const WORDS: [&[u8]; 7] = [b"NA", b"N/A", b"#N/A", b"NULL", b"NaN", b"None", b"\\N"];
    matches!(cell, [b'N' | b'n' | b'\\' | b'#', ..]) && WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Reads the cells of one column.
#[derive(Clone, Copy, Default)]
pub struct Ordinates {
    /// For a value that is in doubt. With none, its own point or comma is the decimal mark.
    mark: Option<DecimalMark>,
}

impl Ordinates {
    /// For a column that cannot be looked at first.
    pub fn with_mark(mark: Option<DecimalMark>) -> Self {
        Self { mark }
    }

    /// The same, but that a lone point is always a decimal one.
    pub fn with_decimal_points(self) -> Self {
        Self { mark: self.mark.filter(|&mark| mark == DecimalMark::Point) }
    }

    /// `None` for a blank, or a word for no value.
    #[inline]
    pub fn read(self, cell: &[u8]) -> Result<Option<f64>> {
        if self.mark != Some(DecimalMark::Comma)
            && let Ok(number) = fast_float2::parse::<f64, _>(cell)
            && !number.is_nan()
        {
            return Ok(Some(number));
        }
        self.read_any(cell.trim_ascii())
    }

    fn read_any(self, cell: &[u8]) -> Result<Option<f64>> {
        if cell.is_empty() || is_missing(cell) {
            return Ok(None);
        }
        let mark = if is_in_doubt(cell) { self.mark.or(last_mark(cell)) } else { mark_shown(cell) };
        match parse(cell, mark.unwrap_or(DecimalMark::Point)) {
            Some(number) => Ok(Some(number)),
            None => bail!("expected a number, found {}", excerpt(cell)),
        }
    }
}

fn parse(cell: &[u8], mark: DecimalMark) -> Option<f64> {
    if mark == DecimalMark::Comma
        && let Some(number) = with_plain_comma(cell)
    {
        return Some(number);
    }
    let mut text = str::from_utf8(cell).ok()?.replace('−', "-");
    if is_in_thousands(text.split(['.', ',']).next()?, &BLANK_SEPARATORS) {
        text = text.replace(BLANK_SEPARATORS, "");
    }
    let mut respelled = String::new();
    if mark.respell(&text, &mut respelled) { fast_float2::parse(respelled).ok() } else { None }
}

/// The usual number with a decimal comma, which is read with no allocation.
fn with_plain_comma(cell: &[u8]) -> Option<f64> {
    let mut copy = [0; 32];
    let copy = copy.get_mut(..cell.len())?;
    copy.copy_from_slice(cell);
    copy[memchr::memchr(b',', cell)?] = b'.';
    fast_float2::parse(copy).ok()
}

fn last_mark(cell: &[u8]) -> Option<DecimalMark> {
    cell.iter().rfind(|byte| matches!(byte, b'.' | b',')).map(|&letter| DecimalMark::of(letter))
}

/// The mark of a value that is not in doubt: its last, unless that is repeated and so separates thousands.
#[inline]
fn mark_shown(cell: &[u8]) -> Option<DecimalMark> {
    let count = |letter| cell.iter().filter(|&&byte| byte == letter).count();
    match (count(b'.'), count(b',')) {
        (0, 0) => None,
        (1, 0) | (0, 2..) => Some(DecimalMark::Point),
        (0, 1) | (2.., 0) => Some(DecimalMark::Comma),
        _ => last_mark(cell),
    }
}

/// What the values of one column show.
#[derive(Clone, Debug, Default, PartialEq)]
struct Evidence {
    shows_point: bool,
    shows_comma: bool,
    /// The first value that has a comma and is in doubt.
    comma_in_doubt: Option<String>,
    /// Whether a value is too large for degrees.
    is_off_globe: bool,
}

impl Evidence {
    /// `limit` is for a column that is named as degrees.
    #[inline]
    fn add(&mut self, cell: &[u8], limit: Option<f64>) {
        if self.shows_point && is_plainly_within(cell, limit) {
            return;
        }
        let mut shown = mark_shown(cell);
        let is_within = |limit: f64| {
            parse(cell, shown.unwrap_or(DecimalMark::Point))
                .is_none_or(|value| value.abs() <= limit || !value.is_finite())
        };
        let fits = limit.is_some_and(|limit| whole_part_is_below(cell, b".,", limit) || is_within(limit));
        self.is_off_globe |= limit.is_some() && !fits;
        // Thousands would be too many degrees, so a value that fits has no doubt about it.
        if is_in_doubt(cell) && !fits {
            if shown == Some(DecimalMark::Comma) {
                self.comma_in_doubt.get_or_insert_with(|| String::from_utf8_lossy(cell).into_owned());
            }
            shown = None;
        }
        self.shows_point |= shown == Some(DecimalMark::Point);
        self.shows_comma |= shown == Some(DecimalMark::Comma);
    }

    fn merge(&mut self, later: Self) {
        self.shows_point |= later.shows_point;
        self.shows_comma |= later.shows_comma;
        self.is_off_globe |= later.is_off_globe;
        self.comma_in_doubt = self.comma_in_doubt.take().or(later.comma_in_doubt);
    }

    fn mark(&self) -> Option<DecimalMark> {
        match (self.shows_point, self.shows_comma) {
            (true, false) => Some(DecimalMark::Point),
            (false, true) => Some(DecimalMark::Comma),
            _ => None,
        }
    }
}

/// A quick test for the commonest value: digits with one point at most, and within the limit.
#[inline]
fn is_plainly_within(cell: &[u8], limit: Option<f64>) -> bool {
    match limit {
        Some(limit) => whole_part_is_below(cell, b".", limit),
        None => {
            let has_comma = cell.iter().fold(false, |found, &byte| found | (byte == b','));
            !has_comma && cell.iter().filter(|&&byte| byte == b'.').count() < 2
        }
    }
}

/// For digits with one of `marks` at most. `false` only means that the value has to be parsed to tell.
#[inline(always)]
fn whole_part_is_below(cell: &[u8], marks: &[u8], limit: f64) -> bool {
    let mut rest = cell.strip_prefix(b"-").unwrap_or(cell);
    let mut whole = 0;
    while let [digit @ b'0'..=b'9', later @ ..] = rest
        && whole < 1000
    {
        whole = 10 * whole + u32::from(digit - b'0');
        rest = later;
    }
    let is_plain = match rest {
        [] => true,
        [mark, fraction @ ..] => marks.iter().any(|own| own == mark) && fraction.iter().all(u8::is_ascii_digit),
    };
    is_plain && f64::from(whole + 1) <= limit
}

/// What all the cells of a table's x and y show.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct CoordinateSurvey {
    /// Whether the columns are named as longitude and latitude.
    is_lon_lat: bool,
    axes: [Evidence; 2],
    /// The rows that have a word for no value.
    missing: usize,
}

impl CoordinateSurvey {
    pub fn new(is_lon_lat: bool) -> Self {
        Self { is_lon_lat, ..Self::default() }
    }

    /// Takes in a row's x and y.
    #[inline]
    pub fn add(&mut self, cells: [&[u8]; 2]) {
        self.missing += usize::from(is_missing(cells[0]) || is_missing(cells[1]));
        for ((evidence, cell), limit) in self.axes.iter_mut().zip(cells).zip(LIMITS) {
            evidence.add(cell, self.is_lon_lat.then_some(limit));
        }
    }

    /// Takes in a coordinate that is a number already.
    #[inline]
    pub(super) fn add_number(&mut self, axis: usize, value: f64) {
        self.axes[axis].is_off_globe |= self.is_lon_lat && value.is_finite() && value.abs() > LIMITS[axis];
    }

    pub fn merge(&mut self, later: Self) {
        self.missing += later.missing;
        for (evidence, later) in self.axes.iter_mut().zip(later.axes) {
            evidence.merge(later);
        }
    }

    /// The decimal mark that the coordinates show, if they show just one.
    pub fn mark(&self) -> Option<DecimalMark> {
        let mut both = self.axes[0].clone();
        both.merge(self.axes[1].clone());
        both.mark()
    }

    pub fn has_decimal_comma(&self) -> bool {
        self.axes.iter().any(|evidence| evidence.shows_comma)
    }

    /// How to read x and y, which have these names. `asked` is the user's choice of mark.
    pub fn ordinates(&self, asked: Option<DecimalMark>, names: [&str; 2]) -> Result<[Ordinates; 2]> {
        let of_axis = |axis: usize| {
            let own = &self.axes[axis];
            let mark = asked.or(own.mark()).or(self.mark());
            match &own.comma_in_doubt {
                Some(value) if mark.is_none() => {
                    let cause = format!("{value} could have a decimal comma or a separator of thousands");
                    let error = Error::data(cause).at(format_args!("column {}", names[axis]));
                    Err(error.advise("give {=comma} for the first, or {=point} for the second", &[Setting::Decimal; 2]))
                }
                _ => Ok(Ordinates { mark }),
            }
        };
        Ok([of_axis(0)?, of_axis(1)?])
    }

    /// Gives its warnings, and the CRS that the columns' names imply.
    pub fn finish(&self, ordinates: [Ordinates; 2], options: &ReadOptions, notes: &Notes) -> DeclaredCrs {
        if options.is_track {
            return if self.is_lon_lat { DeclaredCrs::wgs84() } else { DeclaredCrs::Unknown };
        }
        warn_of_missing(self.missing, notes);
        // A user's choice of mark can turn degrees into thousands.
        let is_overruled = |(evidence, read): (&Evidence, Ordinates)| {
            evidence.mark().is_some_and(|own| read.mark.is_some_and(|mark| mark != own))
        };
        if self.axes.iter().any(|evidence| evidence.is_off_globe) {
            let cause = "its columns are named as lon/lat, but their values cannot be, so its CRS is unknown";
            notes.warn(Message::new(cause).advise(
                "give it with {}, or if they are swapped, name them with {} and {}",
                &[Setting::Crs, Setting::XColumn, Setting::YColumn],
            ));
            DeclaredCrs::Unknown
        } else if !self.is_lon_lat {
            DeclaredCrs::Unknown
        } else if self.axes.iter().zip(ordinates).any(is_overruled) {
            DeclaredCrs::LonLatIfItFits
        } else {
            DeclaredCrs::wgs84()
        }
    }
}

pub(super) fn warn_of_missing(rows: usize, notes: &Notes) {
    if rows > 0 {
        notes.warn(format_args!("{rows} row(s) have a word such as NA or NULL for their place, and match nothing"));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::random;

    #[test]
    fn a_value_that_is_not_in_doubt_needs_no_help() {
        for text in
            ["1234567.5", "1234567,5", "1,234,567.5", "1.234.567,5", "1 234 567,5", "1'234'567.5", "1.2345675e6"]
        {
            for mark in [None, Some(DecimalMark::Point), Some(DecimalMark::Comma)] {
                assert_eq!(Ordinates { mark }.read(text.as_bytes()).unwrap(), Some(1_234_567.5), "{text}");
            }
        }
        for text in ["1,2,3", "12 34", "1.2.3", "1,23.5", "north"] {
            assert!(Ordinates::default().read(text.as_bytes()).is_err(), "{text}");
        }
    }

    #[test]
    fn the_quick_test_of_degrees_agrees_with_parsing() {
        let mut random = random(8);
        for _ in 0..20_000 {
            let text: String = (0..random.whole(1..7) as usize)
                .map(|_| char::from(b"8190-.,e"[random.whole(0..8) as usize]))
                .collect();
            let Ok(Some(value)) = Ordinates::default().read(text.as_bytes()) else { continue };
            let mut evidence = Evidence { shows_point: true, ..Evidence::default() };
            evidence.add(text.as_bytes(), Some(LIMITS[1]));
            assert_eq!(evidence.is_off_globe, value.is_finite() && value.abs() > LIMITS[1], "{text}");
        }
    }
}
